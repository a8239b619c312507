import { EntityManager, type DataSource, type EntityTarget, type ObjectLiteral, type SaveOptions } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Isolation } from '../engines/engine.js';
import type { ManagedRunner } from '../transactions/runner.js';
import { sealHidden } from './hidden-values.js';
import { Instances } from './instances.js';
import { checkVersion } from './versions.js';

type Work = (manager: EntityManager) => Promise<unknown>;
type Method = (this: EntityManager, ...parameters: unknown[]) => Promise<unknown>;

const inherited = EntityManager.prototype as unknown as Record<string, Method>;

/** Each transaction gets a runner of its own, since several may be asked of one manager at once. */
function transact(manager: EntityManager, work: Work, isolation?: Isolation): Promise<unknown> {
  const given = manager.queryRunner as ManagedRunner | undefined;
  const runner = manager.dataSource.createQueryRunner() as ManagedRunner;
  if (!given) return runner.transact(work, isolation, true);
  runner.data = given.data;
  runner.session.borrowFrom(given.session);
  return given.session.within(() => runner.transact(work, isolation, true));
}

/** TypeORM's own transaction around a write would not reach the repositories that listeners use. */
function atomically(manager: EntityManager, options: SaveOptions | undefined, work: Work): Promise<unknown> {
  const runner = (manager.queryRunner ?? manager.dataSource.createQueryRunner()) as ManagedRunner;
  if (runner.isTransactionActive) return runner.session.within(() => work(manager));
  return options?.transaction === false ? work(manager) : transact(manager, work);
}

function persisting(name: string): Method {
  return async function (...parameters) {
    const [first] = parameters;
    const named =
      parameters.length > 1 &&
      (typeof first !== 'object' || (first as ObjectLiteral | null)?.['@instanceof'] === Symbol.for('EntitySchema'));
    const [target, given, options] = (named ? parameters : [undefined, ...parameters]) as [
      EntityTarget<ObjectLiteral> | undefined,
      unknown,
      SaveOptions?,
    ];
    const instances = new Instances(this.dataSource);
    const entities = instances.adopt(given, target);
    const result = await atomically(this, options, async (manager) => {
      // The subscriber that checks versions is switched off along with the others.
      if (options?.listeners === false) {
        for (const [entity, metadata] of instances.roots) await checkVersion(manager, metadata, entity);
      }
      return inherited[name]!.apply(manager, named ? [target, entities, options] : [entities, options]);
    });
    for (const [entity, metadata] of instances.all) sealHidden(entity, metadata);
    return result;
  };
}

class Manager extends EntityManager {}

Object.assign(Manager.prototype, {
  ...Object.fromEntries(['save', 'remove', 'softRemove', 'recover'].map((name) => [name, persisting(name)])),

  transaction(this: EntityManager, first: Isolation | Work, second?: Work) {
    return typeof first === 'function' ? transact(this, first) : transact(this, second!, first);
  },

  async findOneBy(this: EntityManager, target: unknown, where: unknown) {
    if (where) return inherited.findOneBy!.call(this, target, where);
    throw new PosternError(
      'E_MISSING_CONDITION',
      'findOneBy() was given no condition, and would return any row. Pass one, such as { id }.',
    );
  },
});

/** Gives the data source managers whose writes follow transactions and return entity instances. */
export function manageEntities(source: DataSource): void {
  source.createEntityManager = (runner) => new Manager(source, runner);
  Object.assign(source, { manager: source.createEntityManager() });
}

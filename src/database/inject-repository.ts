import type { EntitySchema, ObjectLiteral, Repository } from 'typeorm';
import { Inject, type InjectionDecorator } from '../core/injection/decorators.js';
import { dereference, InjectionToken, type AbstractClass } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';
import { entityName } from './connections/connections.js';
import { Database } from './database.js';

type Entity<T> = AbstractClass<T> | EntitySchema<T>;

/** Remembers what it stands for, so that the boot can check it. */
export class RepositoryToken<T extends ObjectLiteral> extends InjectionToken<Repository<T>> {
  constructor(
    readonly entity: Entity<T>,
    readonly connection: string | undefined,
  ) {
    super(`Repository<${entityName(entity)}>`, {
      inject: [Database],
      useFactory: (db: Database) => db.repository(entity, connection),
    });
  }
}

const tokens = new WeakMap<object, Map<string | undefined, unknown>>();

/** The token of an entity's repository, for `app.make()`, `inject` lists and overrides. */
export function repositoryToken<T extends ObjectLiteral>(
  entity: Entity<T>,
  connection?: string,
): InjectionToken<Repository<T>> {
  if (!entity) {
    throw new PosternError(
      'E_UNKNOWN_ENTITY',
      'A repository was asked for an entity that is undefined. The likely cause is a circular file import: write @InjectRepository(() => Post).',
    );
  }
  const known = tokens.get(entity) ?? new Map<string | undefined, unknown>();
  if (!known.has(connection)) tokens.set(entity, known.set(connection, new RepositoryToken(entity, connection)));
  return known.get(connection) as RepositoryToken<T>;
}

/** Injects an entity's repository, which follows the current transaction. No module needs to list it. */
export function InjectRepository<T extends ObjectLiteral>(
  entity: Entity<T> | (() => Entity<T>),
  connection?: string,
): InjectionDecorator {
  return Inject(() => repositoryToken(dereference(entity), connection));
}

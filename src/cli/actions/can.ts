import { Gate } from '../../authorization/gate.js';
import type { Class } from '../../core/injection/token.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { Database } from '../../database/database.js';
import type { Application } from '../../http/application.js';
import { Permissions } from '../../permissions/permissions.js';
import { findUser, type UserOptions } from '../application/find-user.js';
import { serviceOf, withApplication } from '../application/open.js';
import { print, printable, printJson, printTable } from '../terminal.js';

export interface CanOptions extends UserOptions {
  team?: string;
  json?: boolean;
}

/** The class for `Post`, the record for `Post:7`. Deleted records count, since `restore` is asked about them. */
async function findSubject(app: Application, text: string): Promise<object> {
  const [, name = '', id] = /^([^:]*)(?::(.*))?$/s.exec(text)!;
  const db = await serviceOf(app, Database, 'DatabaseModule');
  const built = await Promise.all(db.connections.all.map((connection) => connection.build()));
  const entities = built
    .flatMap(({ source }) => source.entityMetadatas.map(({ target }) => target))
    .filter((target): target is Class => typeof target === 'function');
  const entity = entities.find((type) => type.name === name);
  if (!entity) {
    const names = entities.map((type) => type.name);
    throw new PosternError(
      'E_INVALID_ARGUMENT',
      `There is no entity '${name}'.${didYouMean(name, names)} Use one of: ${names.join(', ')}.`,
    );
  }
  const subject = id === undefined ? entity : await (await db.finder(entity, { withDeleted: true }))(id);
  if (subject) return subject;
  throw new PosternError('E_INVALID_ARGUMENT', `There is no ${name} with the id '${id}'.`);
}

export async function can(who: string, ability: string, what: string | undefined, options: CanOptions): Promise<void> {
  const answer = await withApplication(async (app) => {
    // Policies and abilities may wait in lazy modules.
    for (const entry of app.kernel.graph.lazy) await entry.startUp.run();
    const gate = await app.make(Gate);
    return app.runInContext(async (context) => {
      if (options.team !== undefined) (await serviceOf(app, Permissions, 'PermissionsModule')).setTeam(options.team);
      const found = who === 'guest' && !options.by ? undefined : await findUser(app, who, options);
      context.user = found?.user ?? null;
      const args = what === undefined ? [] : [await findSubject(app, what)];
      const { allowed, message, steps } = await gate.forUser(context.user).explain(ability, ...args);
      const user = found ? { id: found.id, active: found.active } : null;
      return { allowed, user, ability, subject: what ?? null, message: message ?? null, steps };
    });
  });
  if (options.json) return printJson(answer);

  const { allowed, user, message, steps } = answer;
  const question = [user ? `user ${user.id}` : 'a guest', allowed ? 'may' : 'may not', ability, what ?? []].flat();
  print(printable(`${allowed ? 'ALLOWED' : 'DENIED'}: ${question.join(' ')}`));
  if (message) print(printable(message));
  if (user && !user.active) print('This user is not active, so a request of theirs counts as a guest.');
  print();
  printTable(
    ['Step', 'Name', 'Outcome'],
    steps.map(({ kind, name, outcome, role }) => [kind, name, role ? `${outcome} (role ${role})` : outcome]),
  );
}

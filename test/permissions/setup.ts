import { Permission, Permissions, PermissionsModule, Role, type PermissionsOptions } from 'postern/permissions';
import { useDatabase, type Extras, type Kind } from '../database/setup.js';
import { entities, User } from './fixtures/entities.js';

export const code = (expected: string) => ({ code: expected });
export const names = (entries: { name: string }[]) => entries.map(({ name }) => name);
export const newUser = () => User.create().save();

/** `editor`, who may `posts.publish`; `admin`; and the permissions `posts.edit` and `posts.delete`. */
export async function seed() {
  for (const name of ['posts.publish', 'posts.edit', 'posts.delete']) await Permission.findOrCreate(name);
  await Role.findOrCreate('admin');
  return (await Role.findOrCreate('editor')).givePermissionTo('posts.publish');
}

export function usePermissions(kind: Kind) {
  const database = useDatabase(kind, entities);

  async function start(options: PermissionsOptions = {}, extras: Extras = {}) {
    const log: string[] = [];
    const ignore = () => {};
    const logger = {
      logQuery: (sql: string) => void log.push(sql),
      ...{ logQueryError: ignore, logQuerySlow: ignore, logSchemaBuild: ignore, logMigration: ignore, log: ignore },
    };
    const served = await database.start({
      ...extras,
      connection: { logger, ...extras.connection } as Extras['connection'],
      imports: [PermissionsModule.forRoot({ cache: { recheckAfter: '10m' }, ...options }), ...(extras.imports ?? [])],
    });
    const source = await served.db.connection();
    return {
      ...served,
      source,
      permissions: await served.app.make(Permissions),
      request: <T>(work: () => Promise<T>) => served.app.runInContext(work),
      /** How many statements one request makes, leaving out the greeting of a new connection. */
      async queriesOf(work: () => Promise<unknown>) {
        log.length = 0;
        await served.app.runInContext(work);
        return log.filter((sql) => !sql.startsWith('SET ')).length;
      },
      count: async (table: string) => (await source.query(`SELECT * FROM ${table}`)).length,
    };
  }

  return {
    kind,
    start,
    url: () => database.url,
    /** A further application on the same tables. */
    join: (options: PermissionsOptions = {}) =>
      start(options, { connection: { dropSchema: false, synchronize: false } }),
    async seeded(options: PermissionsOptions = {}, extras: Extras = {}) {
      const started = await start(options, extras);
      return { ...started, editor: await seed(), user: await newUser() };
    },
  };
}

export type Setup = ReturnType<typeof usePermissions>;

import { randomBytes } from 'node:crypto';

/** The servers of `npm run test:services`. A test fails when its server is missing. */
export const POSTGRES_URL = process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres';
export const MYSQL_URL = process.env.TEST_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/mysql';
export const REDIS_URL = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379';

/** A name for a database, queue or key prefix that no other test run uses. */
export function uniqueName() {
  return `postern_test_${randomBytes(6).toString('hex')}`;
}

export async function removeRedisKeys(prefix: string) {
  const client = new (await import('ioredis')).Redis(REDIS_URL);
  try {
    for await (const keys of client.scanStream({ match: `${prefix}*`, count: 1000 }))
      if (keys.length > 0) await client.del(keys);
  } finally {
    client.disconnect();
  }
}

async function administer(type: 'postgres' | 'mariadb', sql: string) {
  if (type === 'postgres') {
    const client = new (await import('pg')).default.Client(POSTGRES_URL);
    await client.connect();
    await client.query(sql).finally(() => client.end());
  } else {
    const connection = await (await import('mysql2/promise')).createConnection(MYSQL_URL);
    await connection.query(sql).finally(() => connection.end());
  }
}

export type DatabaseKind = 'sqlite' | 'postgres' | 'mariadb';

/** The `database` option of `createTestApp`. */
export function serverOf(kind: DatabaseKind) {
  return { sqlite: 'sqlite', postgres: POSTGRES_URL, mariadb: MYSQL_URL }[kind];
}

/** An empty database of its own. `options` are TypeORM's; `url` is in the form of `DATABASE_URL`. */
export async function createDatabase(kind: DatabaseKind) {
  if (kind === 'sqlite') {
    const [{ mkdtemp, rm }, { tmpdir }, { join }] = await Promise.all([
      import('node:fs/promises'),
      import('node:os'),
      import('node:path'),
    ]);
    const directory = await mkdtemp(join(tmpdir(), 'postern-'));
    const database = join(directory, 'test.db');
    const drop = () => rm(directory, { recursive: true, force: true });
    return { options: { type: 'better-sqlite3' as const, database }, url: `sqlite:${database}`, drop };
  }
  const name = uniqueName();
  await administer(kind, `CREATE DATABASE ${name}`);
  const url = Object.assign(new URL(kind === 'postgres' ? POSTGRES_URL : MYSQL_URL), { pathname: `/${name}` }).href;
  const drop = () => administer(kind, `DROP DATABASE IF EXISTS ${name}${kind === 'postgres' ? ' WITH (FORCE)' : ''}`);
  return { options: { type: kind, url }, url, drop };
}

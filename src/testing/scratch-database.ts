import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadPeer } from '../core/optional-peer.js';
import { PosternError } from '../core/postern-error.js';
import { databaseUrl } from '../database/connections/database-url.js';

/** An empty database that the kit has made. Nothing else is ever migrated or dropped. */
export interface ScratchDatabase {
  readonly url: string;
  drop(): Promise<void>;
}

const TIMEOUT = 10_000;

async function onPostgres(url: string, sql: string): Promise<void> {
  const { default: pg } = await loadPeer('pg', 'A PostgreSQL test database', () => import('pg'));
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: TIMEOUT });
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

async function onMysql(uri: string, sql: string): Promise<void> {
  const mysql = await loadPeer('mysql2', 'A MySQL test database', () => import('mysql2/promise'));
  const connection = await mysql.createConnection({ uri, connectTimeout: TIMEOUT });
  await connection.query(sql).finally(() => connection.end());
}

function unusable(reason: string, cause?: unknown): PosternError {
  return new PosternError(
    'E_TEST_DATABASE',
    `No test database could be created: ${reason}. Give \`database\` or TEST_DATABASE_URL the URL of a running server, with a user who may create databases.`,
    { cause },
  );
}

/** `server` says where: a temporary file for `sqlite`, else a new database beside the one that the URL names. */
export async function createScratchDatabase(server: string): Promise<ScratchDatabase> {
  const type = server === 'sqlite' ? 'better-sqlite3' : databaseUrl(server).type;
  if (type === 'better-sqlite3') {
    const directory = await mkdtemp(join(tmpdir(), 'postern-test-'));
    return { url: `sqlite:${join(directory, 'test.db')}`, drop: () => rm(directory, { recursive: true, force: true }) };
  }

  if (!URL.canParse(server)) throw unusable('its URL is malformed');
  const name = `postern_test_${randomBytes(8).toString('hex')}`;
  const url = Object.assign(new URL(server), { pathname: `/${name}` });
  // A driver could prefer these to the path.
  for (const key of ['database', 'dbname', 'db']) url.searchParams.delete(key);
  const administer = type === 'postgres' ? onPostgres : onMysql;
  await administer(server, `CREATE DATABASE ${name}`).catch((error: NodeJS.ErrnoException) => {
    throw error instanceof PosternError ? error : unusable(error.message || String(error.code), error);
  });
  return {
    url: url.href,
    drop: () => administer(server, `DROP DATABASE IF EXISTS ${name}${type === 'postgres' ? ' WITH (FORCE)' : ''}`),
  };
}

import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import type { DataSourceOptions } from 'typeorm';

const POSTGRES_URL = process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres';
export const REDIS_URL = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379';

async function administer(sql: string): Promise<void> {
  const client = new pg.Client(POSTGRES_URL);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** Runs `work` on an empty database that is dropped afterwards. */
export async function withDatabase<T>(
  kind: 'sqlite' | 'postgres',
  work: (options: DataSourceOptions) => Promise<T>,
): Promise<T> {
  if (kind === 'sqlite') {
    const directory = mkdtempSync(join(tmpdir(), 'postern-bench-'));
    const options = { type: 'better-sqlite3', database: join(directory, 'bench.db'), enableWAL: true } as const;
    return work(options).finally(() => rmSync(directory, { recursive: true }));
  }
  const name = `postern_bench_${randomBytes(6).toString('hex')}`;
  await administer(`CREATE DATABASE ${name}`);
  const url = Object.assign(new URL(POSTGRES_URL), { pathname: `/${name}` }).href;
  return work({ type: 'postgres', url }).finally(() => administer(`DROP DATABASE ${name} WITH (FORCE)`));
}

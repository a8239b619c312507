import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Built } from '../connections/data-source.js';
import type { Row } from '../engines/engine.js';
import type { ManagedRunner } from '../transactions/runner.js';

const PATIENCE = 10 * 60_000;
const MYSQL_NAME = "CONCAT('postern_', MD5(COALESCE(DATABASE(), '')))";

/** Both are released by the server if the process dies. The number is "postern" in ASCII. */
const ADVISORY = {
  postgres: ['SELECT pg_try_advisory_lock(31647739056321134) AS taken', 'SELECT pg_advisory_unlock(31647739056321134)'],
  mysql: [`SELECT GET_LOCK(${MYSQL_NAME}, 0) AS taken`, `SELECT RELEASE_LOCK(${MYSQL_NAME})`],
} as const;

async function until(attempt: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + PATIENCE;
  while (!(await attempt())) {
    if (performance.now() > deadline) {
      throw new PosternError(
        'E_MIGRATION_LOCK',
        'Another process has been migrating this database for ten minutes. Wait for it, or end it.',
      );
    }
    await sleep(50);
  }
}

/** On SQLite the lock is one write transaction around all the work. */
async function inOneTransaction<T>(runner: ManagedRunner, work: () => Promise<T>, patient: boolean): Promise<T> {
  let started = false;
  let result: T;
  const attempt = async (): Promise<void> => {
    // Altering a table drops and recreates it, which would cascade. The setting cannot change inside a transaction.
    await runner.beforeMigration();
    result = await runner.transact(() => ((started = true), work())).finally(() => runner.afterMigration());
  };
  await until(() =>
    runner.session.exclusively(attempt).then(
      () => true,
      (error: { code?: string }) =>
        patient && !started && error.code === 'E_DATABASE_BUSY' ? false : Promise.reject(error),
    ),
  );
  return result!;
}

/**
 * Runs `work` while no other process changes the schema, and outside the caller's transaction.
 * Unless it is `patient`, a busy SQLite file fails it as it would any query.
 */
export async function withMigrationLock<T>(
  { source, backend }: Built,
  work: (runner: QueryRunner) => Promise<T>,
  patient = true,
): Promise<T> {
  const runner = source.createQueryRunner() as ManagedRunner;
  if (!backend) return work(runner).finally(() => runner.release());
  const { dialect } = backend.engine;
  return backend.scopes.leave(async () => {
    try {
      if (dialect === 'sqlite') return await inOneTransaction(runner, () => work(runner), patient);
      const [take, give] = ADVISORY[dialect];
      await until(async () => Number(((await runner.query(take)) as Row[])[0]!.taken) === 1);
      try {
        return await work(runner);
      } finally {
        while (runner.session.own) await runner.session.rollback();
        // It fails only on a lost connection, which has released the lock.
        await runner.query(give).catch(() => {});
      }
    } finally {
      await runner.release();
    }
  });
}

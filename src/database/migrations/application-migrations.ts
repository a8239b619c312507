import { MigrationExecutor, type DataSource, type Migration, type QueryRunner } from 'typeorm';
import type { Built } from '../connections/data-source.js';
import { withMigrationLock } from './migration-lock.js';

type RunOptions = Parameters<DataSource['runMigrations']>[0];

export function migrationExecutor(
  { source, backend }: Built,
  runner: QueryRunner,
  options: RunOptions = {},
): MigrationExecutor {
  const executor = new MigrationExecutor(source, runner);
  // SQLite's lock is a transaction already. "each" is the one mode in which a migration may opt out.
  executor.transaction =
    backend?.engine.dialect === 'sqlite'
      ? 'none'
      : (options.transaction ?? source.options.migrationsTransactionMode ?? 'each');
  executor.fake = options.fake ?? false;
  return executor;
}

/** Runs the pending migrations of a connection's own `migrations` option. */
export function runMigrations(built: Built, options?: RunOptions): Promise<Migration[]> {
  return withMigrationLock(built, (runner) => migrationExecutor(built, runner, options).executePendingMigrations());
}

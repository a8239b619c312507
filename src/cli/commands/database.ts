import type { Command } from 'commander';
import { count, FORCE_OPTION, JSON_OPTION } from './options.js';

const migrations = () => import('../actions/migrations.js');

const EVERY_CONNECTION = ['--connection <name>', 'only this connection (default: all that have migrations)'] as const;
const ONE_CONNECTION = ['--connection <name>', 'another connection than the default one'] as const;

export function registerDatabase(program: Command): void {
  program.commandsGroup('Database:');
  program
    .command('migrate')
    .description("run the pending migrations, the modules' first")
    .option(...EVERY_CONNECTION)
    .option(...FORCE_OPTION)
    .action(async (options) => (await migrations()).migrate(options));
  program
    .command('migrate:rollback')
    .description('undo the latest migration')
    .option('--step <count>', 'how many to undo', count, 1)
    .option('--schema <name>', "undo those of a module's schema, as migrate:status names it")
    .option(...ONE_CONNECTION)
    .option(...FORCE_OPTION)
    .action(async (options) => (await migrations()).rollback(options));
  program
    .command('migrate:status')
    .description('list the migrations, applied and pending')
    .option(...EVERY_CONNECTION)
    .option(...JSON_OPTION)
    .action(async (options) => (await migrations()).status(options));
  program
    .command('migrate:generate')
    .description('write a migration that brings the database in line with the entities')
    .argument('<name>', 'what it does, such as add-tags')
    .option(...ONE_CONNECTION)
    .option('--dry-run', 'print it and write nothing')
    .action(async (name, options) =>
      (await import('../actions/generate-migration.js')).generateMigration(name, options),
    );
  program
    .command('db:seed')
    .description('run seeders in one transaction')
    .argument('[seeders...]', 'classes in *.seeder.ts files (default: DatabaseSeeder, else all)')
    .option(...ONE_CONNECTION)
    .option(...FORCE_OPTION)
    .action(async (names, options) => (await import('../actions/seed.js')).seed(names, options));
}

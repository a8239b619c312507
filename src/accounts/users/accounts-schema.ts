import type { Blueprint } from '../../database/migrations/blueprint.js';
import type { ModuleSchema, SchemaMigration } from '../../database/migrations/module-schema.js';
import { SchemaBuilder } from '../../database/migrations/schema-builder.js';

export const ACCOUNTS = 'postern_accounts';
export const RECOVERY_CODES = 'postern_recovery_codes';

/** One table a migration, since MariaDB cannot roll back one that stopped halfway. */
export function createTable(name: string, table: string, define: (table: Blueprint) => void): SchemaMigration {
  return {
    name,
    async up(runner) {
      if (!(await runner.hasTable(table))) await new SchemaBuilder(runner).create(table, define);
    },
    down: (runner) => new SchemaBuilder(runner).drop(table),
  };
}

export const ACCOUNTS_SCHEMA: ModuleSchema = {
  name: ACCOUNTS,
  migrations: [
    createTable('create_accounts_v1', ACCOUNTS, (table) => {
      table.string('id', 32).caseSensitive().primary();
      table.string('provider', 255).caseSensitive();
      table.string('user_id', 255).caseSensitive();
      table.text('fingerprint').caseSensitive().nullable();
      table.string('verified_email', 255).caseSensitive().nullable();
      table.string('reset_hash', 64).nullable().index();
      table.string('reset_seal', 64).nullable();
      table.bigInteger('reset_expires_at').nullable();
      table.string('totp_secret', 255).caseSensitive().nullable();
      table.bigInteger('totp_step').nullable();
      table.string('team_id', 32).caseSensitive().nullable();
      table.unique(['provider', 'user_id']);
    }),
    createTable('create_recovery_codes_v1', RECOVERY_CODES, (table) => {
      table.string('account_id', 32).caseSensitive().primary();
      table.string('code_hash', 64).primary();
    }),
  ],
};

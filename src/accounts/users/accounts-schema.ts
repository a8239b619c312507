import type { ModuleSchema } from '../../database/migrations/module-schema.js';
import { SchemaBuilder } from '../../database/migrations/schema-builder.js';

export const ACCOUNTS = 'postern_accounts';
export const RECOVERY_CODES = 'postern_recovery_codes';

export const ACCOUNTS_SCHEMA: ModuleSchema = {
  name: ACCOUNTS,
  migrations: [
    {
      name: 'create_accounts_v1',
      async up(runner) {
        if (await runner.hasTable(ACCOUNTS)) return;
        await new SchemaBuilder(runner).create(ACCOUNTS, (table) => {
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
        });
      },
      down: (runner) => new SchemaBuilder(runner).drop(ACCOUNTS),
    },
    {
      name: 'create_recovery_codes_v1',
      async up(runner) {
        if (await runner.hasTable(RECOVERY_CODES)) return;
        await new SchemaBuilder(runner).create(RECOVERY_CODES, (table) => {
          table.string('account_id', 32).caseSensitive().primary();
          table.string('code_hash', 64).primary();
        });
      },
      down: (runner) => new SchemaBuilder(runner).drop(RECOVERY_CODES),
    },
  ],
};

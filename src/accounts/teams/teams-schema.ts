import type { ModuleSchema } from '../../database/migrations/module-schema.js';
import { createTable } from '../users/accounts-schema.js';

export const TEAMS = 'postern_teams';
export const MEMBERS = 'postern_team_members';
export const INVITATIONS = 'postern_team_invitations';

export const TEAMS_SCHEMA: ModuleSchema = {
  name: TEAMS,
  migrations: [
    createTable('create_teams_v1', TEAMS, (table) => {
      table.string('id', 32).caseSensitive().primary();
      table.string('name', 255).caseSensitive();
      table.bigInteger('created_at');
    }),
    createTable('create_members_v1', MEMBERS, (table) => {
      table.string('team_id', 32).caseSensitive().primary();
      table.string('account_id', 32).caseSensitive().primary().index();
      table.string('role', 64).caseSensitive();
      table.bigInteger('joined_at');
    }),
    createTable('create_invitations_v1', INVITATIONS, (table) => {
      table.string('id', 32).caseSensitive().primary();
      table.string('team_id', 32).caseSensitive().index();
      table.string('email', 255).caseSensitive().index();
      table.string('role', 64).caseSensitive();
      table.string('token_hash', 64).unique();
      table.string('invited_by', 32).caseSensitive();
      table.bigInteger('expires_at');
    }),
  ],
};

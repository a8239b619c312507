import { randomUUID } from 'node:crypto';
import type { QueryRunner } from 'typeorm';
import { PosternError } from '../../core/postern-error.js';
import type { Blueprint } from '../../database/migrations/blueprint.js';
import type { ModuleSchema } from '../../database/migrations/module-schema.js';
import { SchemaBuilder } from '../../database/migrations/schema-builder.js';
import { NO_TEAM, TEAM_LENGTH } from '../current-team.js';
import type { PermissionTableNames, PermissionTableOptions } from '../permissions-options.js';

/** Holds, for each set of tables, its `version` and a `holder:<type>` row for each type that was granted something. */
export const STATE = 'postern_permission_state';

const DEFAULT_NAMES: PermissionTableNames = {
  roles: 'roles',
  permissions: 'permissions',
  modelHasRoles: 'model_has_roles',
  modelHasPermissions: 'model_has_permissions',
  roleHasPermissions: 'role_has_permissions',
};

export function tableNames({ tables = {} }: PermissionTableOptions): PermissionTableNames {
  const names = { ...DEFAULT_NAMES, ...tables };
  const all = Object.values(names);
  const valid = all.every((name) => typeof name === 'string' && /^[\w-]{1,63}$/.test(name));
  if (valid && all.length === 5 && new Set(all).size === 5) return names;
  throw new PosternError(
    'E_PERMISSIONS_CONFIG',
    `\`tables\` takes ${Object.keys(DEFAULT_NAMES).join(', ')}. Give each a name of its own, in letters, digits, _ and -.`,
  );
}

async function createState(runner: QueryRunner): Promise<void> {
  if (await runner.hasTable(STATE)) return;
  await new SchemaBuilder(runner).create(STATE, (table) => {
    table.string('scope', 64).caseSensitive().primary();
    table.string('name', 300).caseSensitive().primary();
    table.string('value', 64);
  });
}

export const STATE_SCHEMA: ModuleSchema = {
  name: STATE,
  migrations: [{ name: 'create_v1', up: createState, down: (runner) => new SchemaBuilder(runner).drop(STATE) }],
};

/** Running processes must not go on trusting what they read from tables that have been replaced. */
async function outdate(runner: QueryRunner, scope: string): Promise<void> {
  if (!(await runner.hasTable(STATE))) return;
  await runner.manager
    .createQueryBuilder()
    .update(STATE)
    .set({ value: randomUUID() })
    .where('scope = :scope', { scope })
    .execute();
}

/** The options of the module that uses each data source. */
export const MODULE_OPTIONS = new WeakMap<object, PermissionTableOptions>();

function optionsOf(runner: QueryRunner): PermissionTableOptions {
  return MODULE_OPTIONS.get(runner.dataSource) ?? {};
}

/** Creates the tables, for a migration's `up`. The options default to those of the application's module. */
export async function createPermissionTables(
  queryRunner: QueryRunner,
  options: PermissionTableOptions = optionsOf(queryRunner),
): Promise<void> {
  const names = tableNames(options);
  const schema = new SchemaBuilder(queryRunner);
  const named = (table: Blueprint, teams = false): void => {
    table.bigId();
    if (teams) table.string('team_id', TEAM_LENGTH).caseSensitive().nullable();
    table.string('name', 255).caseSensitive();
    table.string('guard_name', 255).caseSensitive();
    table.dateTime('created_at').nullable();
    table.dateTime('updated_at').nullable();
    table.unique(['name', 'guard_name', ...(teams ? ['team_id'] : [])]);
  };
  const link = (table: Blueprint, column: string, target: string): unknown =>
    table.bigInteger(column).primary().references(target, { onDelete: 'CASCADE' });
  const assignments = (column: string, target: string) => (table: Blueprint) => {
    link(table, column, target);
    table.string('model_type', 255).caseSensitive().primary();
    table.string('model_id', 255).caseSensitive().primary();
    if (options.teams) table.string('team_id', TEAM_LENGTH).caseSensitive().primary().default(NO_TEAM.text).index();
    table.index(['model_id', 'model_type']);
  };
  await schema.create(names.permissions, named);
  await schema.create(names.roles, (table) => named(table, options.teams));
  await schema.create(names.modelHasPermissions, assignments('permission_id', names.permissions));
  await schema.create(names.modelHasRoles, assignments('role_id', names.roles));
  await schema.create(names.roleHasPermissions, (table) => {
    link(table, 'permission_id', names.permissions);
    link(table, 'role_id', names.roles);
    table.index(['role_id']);
  });
  await outdate(queryRunner, names.roles);
  await createState(queryRunner);
}

/** Drops the tables, for a migration's `down`. The options default to those of the application's module. */
export async function dropPermissionTables(
  queryRunner: QueryRunner,
  options: PermissionTableOptions = optionsOf(queryRunner),
): Promise<void> {
  const { roleHasPermissions, modelHasRoles, modelHasPermissions, roles, permissions } = tableNames(options);
  await new SchemaBuilder(queryRunner).drop(roleHasPermissions, modelHasRoles, modelHasPermissions, roles, permissions);
  await outdate(queryRunner, roles);
}

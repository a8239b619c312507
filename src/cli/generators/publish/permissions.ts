import type { Changes } from '../changes.js';
import { filesThatConfigure } from '../setup/module-options.js';
import { fill } from '../template.js';
import type { Publication } from './publication.js';

const CONFIG = `import type { PermissionsOptions } from 'postern/permissions';

/** The migration reads this too, so settle \`teams\` and \`tables\` before it runs. */
export const permissionsConfig: PermissionsOptions = {
  connection: '{{connection}}',
  teams: {{teams}},
  wildcards: false,
};
`;

const MIGRATION = `import { createPermissionTables, dropPermissionTables } from 'postern/permissions';
import type { MigrationInterface, QueryRunner } from 'typeorm';
import { permissionsConfig } from '{{sourceRoot}}/permissions.config.js';

export class {{class}} implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await createPermissionTables(runner, permissionsConfig);
  }

  async down(runner: QueryRunner): Promise<void> {
    await dropPermissionTables(runner, permissionsConfig);
  }
}
`;

const TEAMS_NOTE = `AccountsModule's teams now keep their roles in these tables, which must be on the user entity's connection.
Roles that are already in postern_roles are not moved. To go on with those, name their tables in the config's \`tables\`, and remove the migration.`;

export function permissionsPublication(changes: Changes): Publication {
  // AccountsModule has teams only while the application's own PermissionsModule does.
  const teams = filesThatConfigure(changes, 'AccountsModule').some(
    (file) => !/\bteams: false/.test(changes.read(file)!),
  );
  return {
    files: { 'permissions.config.ts': fill(CONFIG, { teams: String(teams) }) },
    migrations: { 'create-permission-tables': MIGRATION },
    module: 'PermissionsModule.forRoot(permissionsConfig)',
    imports: { PermissionsModule: 'postern/permissions', permissionsConfig: './permissions.config.ts' },
    note: teams ? TEAMS_NOTE : undefined,
  };
}

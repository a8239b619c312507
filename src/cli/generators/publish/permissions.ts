import type { Publication } from './publication.js';

const CONFIG = `import type { PermissionsOptions } from 'postern/permissions';

/** The migration reads this too, so settle \`teams\` and \`tables\` before it runs. */
export const permissionsConfig: PermissionsOptions = {
  connection: '{{connection}}',
  teams: false,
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

export const PERMISSIONS: Publication = {
  files: { 'permissions.config.ts': CONFIG },
  migrations: { 'create-permission-tables': MIGRATION },
  module: 'PermissionsModule.forRoot(permissionsConfig)',
  imports: { PermissionsModule: 'postern/permissions', permissionsConfig: './permissions.config.ts' },
};

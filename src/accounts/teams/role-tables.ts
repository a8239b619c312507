import { Inject, Injectable, Optional } from '../../core/injection/decorators.js';
import { Database } from '../../database/database.js';
import type { ModuleSchema } from '../../database/migrations/module-schema.js';
import { PERMISSIONS_OPTIONS, type PermissionsOptions } from '../../permissions/permissions-options.js';
import { createPermissionTables, dropPermissionTables } from '../../permissions/tables/schema.js';

/** For an application that does not configure `PermissionsModule`. The names cannot clash with its own tables. */
export const OWN_ROLE_TABLES = {
  teams: true,
  tables: {
    roles: 'postern_roles',
    permissions: 'postern_permissions',
    modelHasRoles: 'postern_model_has_roles',
    modelHasPermissions: 'postern_model_has_permissions',
    roleHasPermissions: 'postern_role_has_permissions',
  },
};

const SCHEMA: ModuleSchema = {
  name: 'postern_team_roles',
  migrations: [
    {
      name: 'create_v1',
      async up(runner) {
        if (!(await runner.hasTable(OWN_ROLE_TABLES.tables.roles)))
          await createPermissionTables(runner, OWN_ROLE_TABLES);
      },
      down: (runner) => dropPermissionTables(runner, OWN_ROLE_TABLES),
    },
  ],
};

/** Creates the tables of roles where the module has brought `PermissionsModule`, and no migration does. */
@Injectable()
export class RoleTables {
  readonly #own: PermissionsOptions | undefined;

  constructor(
    private readonly db: Database,
    @Optional() @Inject(PERMISSIONS_OPTIONS) options: PermissionsOptions | undefined,
  ) {
    this.#own = options?.tables === OWN_ROLE_TABLES.tables ? options : undefined;
  }

  onModuleInit(): void {
    if (this.#own) this.db.declare(SCHEMA, this.#own.connection);
  }

  async install(): Promise<void> {
    if (this.#own) await this.db.install(SCHEMA, this.#own.connection);
  }
}

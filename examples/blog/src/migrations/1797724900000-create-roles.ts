import { createPermissionTables, dropPermissionTables } from 'postern/permissions';
import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The roles start with no holder. The first admin is made from the command line. */
export class CreateRoles1797724900000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await createPermissionTables(runner, { teams: true });
    await runner.query("INSERT INTO roles (name, guard_name) VALUES ('editor', 'api'), ('admin', 'api')");
    await runner.query("INSERT INTO permissions (name, guard_name) VALUES ('posts.publish', 'api')");
    await runner.query(
      `INSERT INTO role_has_permissions (role_id, permission_id)
       SELECT roles.id, permissions.id FROM roles, permissions WHERE roles.name = 'editor'`,
    );
  }

  async down(runner: QueryRunner): Promise<void> {
    await dropPermissionTables(runner);
  }
}

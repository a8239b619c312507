import { IsArray, IsString } from 'class-validator';
import { Body, Controller, CurrentUser, Get, Guard, Model, Put, ValidationException } from 'postern';
import { HasRole, Permissions } from 'postern/permissions';
import { User } from '../users/user.entity.js';
import { OwnAdminRole } from './own-admin-role.js';

class SetRoles {
  @IsArray()
  @IsString({ each: true })
  roles!: string[];
}

@Controller()
@Guard('api')
@HasRole('admin')
export class RoleController {
  constructor(private readonly permissions: Permissions) {}

  @Get('roles')
  async index() {
    const roles = await this.#siteRoles();
    return Promise.all(
      roles.map(async (role) => ({
        name: role.name,
        permissions: (await role.getAllPermissions()).map(({ name }) => name),
      })),
    );
  }

  @Get('users/:user/roles')
  show(@Model() user: User) {
    return this.permissions.withTeam(null, () => this.permissions.getRoleNames(user));
  }

  @Put('users/:user/roles')
  async update(@Model() user: User, @Body() { roles }: SetRoles, @CurrentUser() admin: User) {
    const known = await this.#siteRoles();
    if (!roles.every((name) => known.some((role) => role.name === name)))
      throw new ValidationException({ roles: ['One of these roles does not exist.'] });
    if (user.id === admin.id && !roles.includes('admin')) throw new OwnAdminRole();
    await this.permissions.withTeam(null, () => this.permissions.syncRoles(user, roles));
    return this.show(user);
  }

  /** A team's role, given with no team, would hold in every team. */
  async #siteRoles() {
    const roles = await this.permissions.withTeam(null, () =>
      this.permissions.listRoles(this.permissions.defaultGuard),
    );
    return roles.filter(({ name }) => !name.startsWith('team.'));
  }
}

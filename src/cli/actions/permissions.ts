import { PosternError } from '../../core/postern-error.js';
import type { Application } from '../../http/application.js';
import { Permissions } from '../../permissions/permissions.js';
import { findUser, type UserOptions } from '../application/find-user.js';
import { serviceOf, withApplication } from '../application/open.js';
import { requireForce } from '../project/production.js';
import { print, printable, printJson, printTable } from '../terminal.js';

export interface PermissionOptions extends UserOptions {
  team?: string;
  json?: boolean;
}

function withPermissions<T>(
  { team }: PermissionOptions,
  work: (permissions: Permissions, app: Application) => Promise<T>,
): Promise<T> {
  return withApplication(async (app) => {
    const permissions = await serviceOf(app, Permissions, 'PermissionsModule');
    return app.runInContext(() => permissions.withTeam(team ?? null, () => work(permissions, app)));
  });
}

const inTeam = (team: string | null | undefined) => (team == null ? '' : ` in team ${printable(team)}`);

export function createPermissions(names: readonly string[], options: PermissionOptions): Promise<void> {
  return withPermissions(options, async (permissions) => {
    for (const wanted of names) {
      const { name, guardName } = await permissions.findOrCreatePermission(wanted, options.guard);
      print(`The permission ${name} exists for the guard ${guardName}.`);
    }
  });
}

export function createRole(name: string, granted: readonly string[], options: PermissionOptions): Promise<void> {
  return withPermissions(options, async (permissions) => {
    const { guard: guardName, team: teamId } = options;
    const role = await permissions.findOrCreateRole(name, { guardName, teamId: teamId ?? null });
    if (teamId !== undefined && role.teamId === null) {
      throw new PosternError(
        'E_INVALID_ARGUMENT',
        `'${name}' is a role of every team, and a change would reach them all. Leave out --team, or choose another name.`,
      );
    }
    for (const each of granted) await permissions.findOrCreatePermission(each, role.guardName);
    await role.givePermissionTo(granted);
    const held = (await role.getAllPermissions()).map((permission) => permission.name).join(', ');
    print(
      printable(
        `The role ${name} exists for the guard ${role.guardName}${inTeam(role.teamId)}, with: ${held || 'no permission'}`,
      ),
    );
  });
}

export function changeRole(
  change: 'assignRole' | 'removeRole',
  role: string,
  who: string,
  options: PermissionOptions,
): Promise<void> {
  return withPermissions(options, async (permissions, app) => {
    const { user, id } = await findUser(app, who, options);
    await permissions[change](user, role);
    // A role that was assigned for every team, or for another, is not removed by this.
    const held = (await permissions.getRoleNames(user)).join(', ');
    print(printable(`User ${id} now has these roles${inTeam(options.team)}: ${held || 'none'}`));
  });
}

async function matrixOf(permissions: Permissions, guard: string | undefined) {
  const roles = [];
  for (const role of await permissions.listRoles(guard)) {
    const held = (await role.getAllPermissions()).map(({ name }) => name);
    roles.push({ name: role.name, guard: role.guardName, team: role.teamId, permissions: held });
  }
  const all = await permissions.listPermissions(guard);
  return { roles, permissions: all.map(({ name, guardName }) => ({ name, guard: guardName })) };
}

export async function show(options: PermissionOptions): Promise<void> {
  const matrix = await withPermissions(options, (permissions) => matrixOf(permissions, options.guard));
  if (options.json) return printJson(matrix);
  const guards = [...new Set([...matrix.roles, ...matrix.permissions].map(({ guard }) => guard))].sort();
  if (guards.length === 0) print('There are no roles or permissions.');
  for (const guard of guards) {
    if (guard !== guards[0]) print();
    const roles = matrix.roles.filter((role) => role.guard === guard);
    printTable(
      [`Guard ${guard}`, ...roles.map(({ name, team }) => name + inTeam(team))],
      matrix.permissions
        .filter((permission) => permission.guard === guard)
        .map(({ name }) => [name, ...roles.map((role) => (role.permissions.includes(name) ? 'yes' : '-'))]),
    );
  }
}

export async function resetCache(): Promise<void> {
  await withPermissions({}, (permissions) => permissions.resetCache());
  print('Every process will read the roles and permissions again.');
}

export async function prune(options: { force?: boolean }): Promise<void> {
  requireForce(options, 'deletes the grants of holders that no longer exist');
  print(`Holders whose grants were deleted: ${await withPermissions({}, (permissions) => permissions.prune())}`);
}

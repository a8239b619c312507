import { expect, it } from '@jest/globals';
import { Router } from 'express';
import {
  AuthModule,
  Can,
  Controller,
  denyAsNotFound,
  Gate,
  Get,
  Guard,
  jwtGuard,
  Auth,
  Policy,
  Public,
  Param,
} from 'postern';
import { Database, DatabaseModule, entityUsers } from 'postern/database';
import {
  AuthGuard,
  HasAllPermissions,
  HasAllRoles,
  HasPermission,
  HasRole,
  Permission,
  Permissions,
  PermissionsModule,
  Role,
} from 'postern/permissions';
import { TEAM_RESOLVER } from '../../src/permissions/current-team.js';
import { tick, times } from '../database/setup.js';
import { boot, latch } from '../support/app.js';
import { Device, entities, User } from './fixtures/entities.js';
import { code, newUser, seed, usePermissions } from './setup.js';

const { seeded, start } = usePermissions('memory');

const guard = () =>
  jwtGuard({ secret: 'k'.repeat(20) + '0123456789abcdefghijklmnopqrstuvwxyz', users: entityUsers(User) });
const auth = () => AuthModule.forRoot({ default: 'api', guards: { web: guard(), api: guard() } });

@Policy(Device)
class DevicePolicy {
  view() {
    return denyAsNotFound();
  }
  update() {
    return false;
  }
}

@Controller()
@Guard()
class RulesController {
  @Get('can') @Can('posts.publish') can() {}
  @Get('role') @HasRole('admin', 'editor') role() {}
  @Get('roles') @HasAllRoles(['admin', 'editor']) roles() {}
  @Get('permission') @HasPermission('posts.edit', 'posts.publish') permission() {}
  @Get('permissions') @HasAllPermissions('posts.edit', 'posts.publish') permissions() {}
  @Get('open') @Public() @HasRole('editor') open() {}
  @Get('web') @Guard('web') @HasRole('editor') web() {}
  @Get('first/:device') @HasRole('admin') @Can('view', Device) first() {}
  @Get('last/:device') @Can('view', Device) @HasRole('admin') last() {}
}

async function serveRules() {
  const served = await seeded({}, { imports: [auth()], controllers: [RulesController], providers: [DevicePolicy] });
  const guards = await served.app.make(Auth);
  const editor = await (await newUser()).assignRole('editor');
  const chief = await (await (await newUser()).assignRole('editor', 'admin')).givePermissionTo('posts.edit');
  /** The statuses for a guest, a plain user, an editor, and one who has everything. */
  async function statuses(path: string, via = 'api') {
    const found = [(await served.http.get(path)).status];
    for (const user of [served.user, editor, chief]) {
      const tokens = (await served.request(() => guards.guard(via).login(user))) as { access_token: string };
      found.push((await served.http.get(path).auth(tokens.access_token, { type: 'bearer' })).status);
    }
    return found.map((status) => (status < 300 ? 200 : status));
  }
  return { ...served, statuses };
}

const ANY = [401, 403, 200, 200];
const ALL = [401, 403, 403, 200];

it('guards routes by decorator, with the same roles through either guard', async () => {
  const { statuses, permissions, source } = await serveRules();
  expect(permissions.defaultGuard).toBe('api');
  for (const path of ['/can', '/role', '/permission', '/open']) expect(await statuses(path)).toEqual(ANY);
  for (const path of ['/roles', '/permissions']) expect(await statuses(path)).toEqual(ALL);
  expect(await statuses('/web', 'web')).toEqual(ANY);
  await source.manager.save(Device, { code: 'x' });
  for (const path of ['/first/x', '/last/x']) expect(await statuses(path)).toEqual([401, 404, 404, 404]);
});

it('guards a plain router', async () => {
  const { app, statuses } = await serveRules();
  (await app.make(Gate)).define('is', (user: User, id: unknown) => String(user.id) === String(id));
  const cases = [
    [AuthGuard.authenticated(), [401, 200, 200, 200]],
    [AuthGuard.authenticated('web'), [401, 401, 401, 401]],
    [AuthGuard.guest(), [200, 403, 403, 403]],
    [AuthGuard.can('posts.publish'), ANY],
    [AuthGuard.canAny(['posts.edit', 'posts.publish']), ANY],
    [AuthGuard.canAll(['posts.edit', 'posts.publish']), ALL],
    [AuthGuard.can('is', 'id'), [401, 200, 403, 403]],
    [AuthGuard.can('is', (request) => Number(request.params.id) + 1), [401, 403, 200, 403]],
    [AuthGuard.can('is', 3), ALL],
    [AuthGuard.role('admin', 'editor'), ANY],
    [AuthGuard.roles(['admin', 'editor']), ALL],
    [AuthGuard.permission(['posts.edit', 'posts.publish']), ANY],
    [AuthGuard.permissions('posts.edit', 'posts.publish'), ALL],
  ] as const;
  const router = Router();
  cases.forEach(([rule], at) => router.get(`/${at}/:id`, rule, (_request, response) => void response.end()));
  app.express.use('/plain', router);
  for (const [at, [, expected]] of cases.entries())
    expect([at, await statuses(`/plain/${at}/1`)]).toEqual([at, expected]);
});

it('explains which role granted, and never overrides a policy', async () => {
  const { app, user, editor } = await seeded({ wildcards: true }, { providers: [DevicePolicy] });
  await editor.givePermissionTo(await Permission.findOrCreate('update'), await Permission.findOrCreate('*'));
  await user.assignRole(editor);
  expect([await user.can('update'), await user.can('update', new Device())]).toEqual([true, false]);
  const { steps } = await (await app.make(Gate)).forUser(user).explain('posts.publish');
  expect(steps).toEqual([{ kind: 'permission', name: 'posts.publish', outcome: 'allowed', role: 'editor' }]);
});

it.each([true, false])('reads * as a wildcard only when asked to: %s', async (wildcards) => {
  const { user, permissions } = await seeded({ wildcards });
  for (const name of ['posts.*', 'teams.*.view', 'files', 'a*'])
    await user.givePermissionTo(await Permission.findOrCreate(name));
  for (const name of ['posts.edit', 'posts.7.edit', 'teams.7.view']) expect(await user.can(name)).toBe(wildcards);
  for (const name of [
    'posts',
    'posts.',
    'postsx.edit',
    'teams.7.edit',
    'teams.7.8.view',
    'files.read',
    'ab',
    '*',
    '__proto__',
  ])
    expect(await user.hasPermissionTo(name)).toBe(false);
  expect(await permissions.usersWithPermission(User, 'posts.edit')).toHaveLength(Number(wildcards));
});

it('keeps the teams of interleaved requests apart', async () => {
  const everybody = latch();
  let arrived = 0;
  @Controller()
  class TeamController {
    constructor(private readonly permissions: Permissions) {}

    @Get(':team')
    async roles(@Param('team') team: string) {
      this.permissions.setTeam(team);
      if (++arrived === 10) everybody.open();
      await everybody.opened;
      await this.permissions.withTeam(9, tick);
      return (await User.findOneByOrFail({ id: 1 })).getRoleNames();
    }
  }
  const { http, user, permissions } = await seeded({ teams: true }, { controllers: [TeamController] });
  await permissions.withTeam(1, () => user.assignRole('admin'));
  await permissions.withTeam(2, () => user.assignRole('editor'));
  await times(10, (at) => http.get(`/${1 + (at % 2)}`).expect(200, [at % 2 ? 'editor' : 'admin']));
  expect(permissions.currentTeam()).toBeNull();
  expect(() => permissions.setTeam(1)).toThrow(expect.objectContaining(code('E_NO_REQUEST_CONTEXT')));
});

it("checks in the holder's own team when none is set, asking for it once a request", async () => {
  let asked = 0;
  const providers = [{ provide: TEAM_RESOLVER, useValue: { teamOf: async () => (asked++, 4) } }];
  const teams = { module: class Teams {}, global: true, providers, exports: [TEAM_RESOLVER] };
  const { user, permissions, request } = await seeded({ teams: true }, { imports: [teams] });
  await permissions.withTeam(4, () => user.assignRole('editor'));
  await request(async () => {
    expect(await times(3, () => user.can('posts.publish'))).toEqual([true, true, true]);
    permissions.setTeam(null);
    expect([await user.can('posts.publish'), asked]).toEqual([false, 1]);
  });
});

it('lets a long job see a revocation', async () => {
  const { user, request } = await seeded({ cache: { recheckAfter: '5ms' } });
  await user.assignRole('editor');
  await request(async () => {
    expect(await user.hasRole('editor')).toBe(true);
    await request(() => user.removeRole('editor'));
    await tick();
    expect(await user.hasRole('editor')).toBe(false);
  });
});

it('keeps no more holders than it may', async () => {
  const { queriesOf } = await seeded({ cache: { max: 2, recheckAfter: '10m' } });
  const users = await times(3, newUser);
  const check = (some: User[]) =>
    queriesOf(async () => {
      for (const user of some) await user.hasRole('editor');
    });
  await check(users);
  expect([await check(users.slice(1)), await check(users)]).toEqual([1, 3]);
});

it('answers a warm check without waiting, among 10,000 permissions', async () => {
  const { user, source, permissions, request } = await seeded({ wildcards: true });
  const many = Array.from({ length: 10_000 }, (_, at) => `area${at}.*`);
  await source.query(
    `INSERT INTO permissions (name, guard_name) VALUES ${many.map((name) => `('${name}', 'web')`).join()}`,
  );
  await user.syncPermissions(many);
  await request(async () => {
    expect(await user.getAllPermissions()).toHaveLength(10_000);
    expect([permissions.grantOf(user, 'area9999.read'), permissions.grantOf(user, 'nope')]).toEqual([{}, undefined]);
  });
});

it('runs on another connection than its holders', async () => {
  const memory = { type: 'better-sqlite3', database: ':memory:', synchronize: true } as const;
  const app = await boot({
    imports: [
      DatabaseModule.forRoot({ default: 'main', connections: { main: { ...memory, entities }, acl: memory } }),
      PermissionsModule.forRootAsync({ useFactory: () => ({ connection: 'acl', defaultGuard: 'staff' }) }),
      auth(),
    ],
  });
  const db = await app.make(Database);
  const stored = async () => (await db.connection('acl')).query('SELECT model_type FROM model_has_roles');
  await seed();
  const user = await (await newUser()).assignRole('editor');
  expect((await Role.findByName('editor'))!.guardName).toBe('staff');
  await expect(
    db.transaction(() => User.delete(user.id).then(() => Promise.reject(new Error('Undo')))),
  ).rejects.toThrow('Undo');
  expect(await stored()).toEqual([{ model_type: 'main:users' }]);
  await User.delete(user.id);
  expect(await stored()).toEqual([]);
});

it('refuses wrong options and rules early', async () => {
  for (const options of [{ tables: { roles: 'a"b' } }, { types: { x: undefined as never } }, { cache: { max: 0 } }])
    await expect(start(options)).rejects.toMatchObject(code('E_PERMISSIONS_CONFIG'));
  await expect(start({ connection: 'nope' })).rejects.toMatchObject(code('E_UNKNOWN_CONNECTION'));
  @Controller()
  class LoneController {
    @Get() @HasRole('admin') index() {}
  }
  await expect(boot({ controllers: [LoneController] })).rejects.toMatchObject(code('E_PERMISSIONS_CONFIG'));
  expect(() => HasAllRoles([])).toThrow(expect.objectContaining(code('E_INVALID_PERMISSION_NAME')));
  const { permissions } = await start();
  expect(() => permissions.withTeam(1, tick)).toThrow(expect.objectContaining(code('E_TEAMS_DISABLED')));
});

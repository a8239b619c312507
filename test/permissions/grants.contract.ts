import { describe, expect, it } from '@jest/globals';
import { Migrator } from 'postern/database';
import { createPermissionTables, dropPermissionTables, Permission, Role } from 'postern/permissions';
import { times } from '../database/setup.js';
import { Client, entities, Robot, User } from './fixtures/entities.js';
import { code, names, newUser, seed, type Setup } from './setup.js';

export function grantsContract({ start, seeded, join }: Setup) {
  describe('grants', () => {
    it('gives, checks, takes and syncs by name or entity', async () => {
      const { user, editor, permissions } = await seeded();
      const edit = (await Permission.findByName('posts.edit'))!;
      expect(edit).toMatchObject({ id: expect.any(Number), guardName: 'web' });
      expect(Math.abs(Date.now() - edit.createdAt!.getTime())).toBeLessThan(600_000);
      await user.assignRole(editor, 'editor');
      await user.givePermissionTo([edit]);
      expect([await user.hasRole(editor), await user.hasRole('admin')]).toEqual([true, false]);
      expect([await user.hasAnyRole('admin', 'editor'), await user.hasAllRoles(['admin', 'editor'])]).toEqual([
        true,
        false,
      ]);
      expect(await user.hasAllPermissions(edit, 'posts.publish')).toBe(true);
      expect(await user.hasAllPermissions(edit, 'posts.delete')).toBe(false);
      expect(await user.hasAnyPermission('posts.delete', edit)).toBe(true);
      expect(names(await user.getAllPermissions())).toEqual(['posts.edit', 'posts.publish']);
      expect(await permissions.usersWithRole(User, 'editor')).toEqual([user]);
      await newUser();
      for (const one of ['posts.publish', edit])
        expect(await permissions.usersWithPermission(User, one)).toEqual([user]);
      expect(await permissions.usersWithPermission(User, 'posts.delete')).toEqual([]);

      await editor.syncPermissions('posts.delete', edit);
      await editor.revokePermissionTo(edit);
      await user.revokePermissionTo(edit);
      expect(names(await user.getAllPermissions())).toEqual(['posts.delete']);
      expect(await editor.hasPermissionTo('posts.delete')).toBe(true);
      await user.syncRoles('admin');
      await user.syncPermissions('posts.edit');
      expect([await user.getRoleNames(), names(await user.getAllPermissions())]).toEqual([['admin'], ['posts.edit']]);
      await user.removeRole('admin');
      await edit.remove();
      expect([await user.getRoleNames(), await user.getAllPermissions()]).toEqual([[], []]);
      await user.assignRole(editor);
      await editor.remove();
      expect([await user.hasRole('editor'), await Role.findByName('editor')]).toEqual([false, null]);
      await expect(user.assignRole(editor)).rejects.toMatchObject(code('E_ROLE_NOT_FOUND'));
    });

    it('refuses to grant what is unknown, finds it false, and compares names exactly', async () => {
      const { user, editor, permissions } = await seeded();
      await user.assignRole('editor');
      for (const name of ['Editor', 'editor ', 'éditor', '', 'a\0b', "' OR 1=1 --", String(editor.id)]) {
        await expect(user.assignRole(name)).rejects.toMatchObject(code('E_ROLE_NOT_FOUND'));
        expect(await user.hasRole(name)).toBe(false);
      }
      await expect(user.givePermissionTo('nope')).rejects.toMatchObject(code('E_PERMISSION_NOT_FOUND'));
      await expect(user.givePermissionTo(editor as never)).rejects.toMatchObject(code('E_PERMISSION_NOT_FOUND'));
      expect(await user.hasPermissionTo('nope')).toBe(false);
      expect((await Role.findOrCreate('Editor')).id).not.toBe(editor.id);
      for (const attempt of [
        () => Role.findOrCreate(''),
        () => Role.findOrCreate('x'.repeat(256)),
        () => user.hasAllRoles([]),
      ])
        await expect(attempt()).rejects.toMatchObject(code('E_INVALID_PERMISSION_NAME'));
      for (const unsaved of [new User(), User.create({ id: 999 })])
        await expect(unsaved.assignRole('editor')).rejects.toMatchObject(code('E_UNSAVED_HOLDER'));
      await expect(new User().hasRole('editor')).rejects.toMatchObject(code('E_UNSAVED_HOLDER'));
      await expect(permissions.assignRole({ id: user.id }, 'admin')).rejects.toMatchObject(code('E_INVALID_HOLDER'));
      expect(await permissions.hasRole({ id: user.id }, 'editor')).toBe(false);
    });

    it('keeps guards apart', async () => {
      const { user, editor, source } = await seeded();
      const client = await source.manager.save(new Client());
      const robot = await source.manager.save(Robot, { serial: '1', realm: 'api' });
      for (const role of [editor, 'editor'])
        await expect(client.assignRole(role)).rejects.toMatchObject(code('E_GUARD_MISMATCH'));
      const ofApi = await Role.findOrCreate('editor', { guardName: 'api' });
      expect(await Role.findOrCreate('editor', 'api')).toEqual(ofApi);
      await expect(ofApi.givePermissionTo('posts.edit')).rejects.toMatchObject(code('E_GUARD_MISMATCH'));
      await expect(user.assignRole(ofApi)).rejects.toMatchObject(code('E_GUARD_MISMATCH'));
      await client.assignRole('editor');
      await robot.assignRole(ofApi);
      expect([await client.hasRole(ofApi), await client.hasRole(editor)]).toEqual([true, false]);
      expect(await client.can('posts.publish')).toBe(false);
      robot.realm = 'web';
      expect(await robot.hasRole('editor')).toBe(false);
    });

    it('creates once under a race, and syncs wholly or not at all', async () => {
      const { user, count, permissions } = await seeded({ teams: true });
      const both = [permissions, (await join({ teams: true })).permissions];
      const created = await times(12, (at) => both[at % 2]!.findOrCreateRole('raced'));
      expect([new Set(created.map(({ id }) => id)).size, await count('roles')]).toEqual([1, 3]);
      await times(12, (at) => both[at % 2]!.syncRoles(user, ['admin', 'editor', 'raced'][at % 3]!));
      const before = await permissions.getRoleNames(user);
      expect(before).toHaveLength(1);
      await expect(permissions.syncRoles(user, 'admin', 'editor', 'nope')).rejects.toMatchObject(
        code('E_ROLE_NOT_FOUND'),
      );
      expect(await permissions.getRoleNames(user)).toEqual(before);
    });

    it('scopes assignments by team, with global ones everywhere', async () => {
      const { user, permissions, count } = await seeded({ teams: true });
      const rolesIn = (team: string | number | null) => permissions.withTeam(team, () => user.getRoleNames());
      await user.assignRole('admin');
      await permissions.withTeam(1, () => user.assignRole('editor'));
      const own = await Role.findOrCreate('lead', { teamId: 2 });
      await permissions.withTeam(2, () => user.syncRoles('lead'));
      await permissions.withTeam(2, () => user.givePermissionTo('posts.edit'));
      expect(await Promise.all([1, '1', '01', 2, null].map(rolesIn))).toEqual([
        ['admin', 'editor'],
        ['admin', 'editor'],
        ['admin'],
        ['admin', 'lead'],
        ['admin'],
      ]);
      expect(await permissions.withTeam(1, () => user.can('posts.edit'))).toBe(false);
      expect(await permissions.withTeam(1, () => permissions.usersWithPermission(User, 'posts.publish'))).toEqual([
        user,
      ]);
      expect(await permissions.usersWithRole(User, 'editor')).toEqual([]);
      await expect(permissions.withTeam(1, () => user.assignRole(own))).rejects.toMatchObject(code('E_ROLE_NOT_FOUND'));
      for (const team of [undefined, 0, '', 1.5, {}])
        expect(() => rolesIn(team as never)).toThrow(expect.objectContaining(code('E_INVALID_TEAM')));
      await permissions.forgetTeam(2);
      expect([await rolesIn(2), await count('roles'), await count('model_has_permissions')]).toEqual([['admin'], 2, 0]);
    });

    it("takes a role away by name, also when it is the shared namesake of a team's own", async () => {
      const { user, permissions } = await seeded({ teams: true });
      const own = await Role.findOrCreate('lead', { teamId: 2 });
      const shared = await Role.findOrCreate('lead');
      await permissions.withTeam(2, async () => {
        await user.assignRole(own, shared);
        await user.removeRole(own);
        expect([await user.hasRole(own), await user.hasRole(shared)]).toEqual([false, true]);
        await user.removeRole('lead');
        expect(await user.hasRole('lead')).toBe(false);
      });
    });

    it('migrates under other names, and no schema tool touches the tables', async () => {
      const tables = {
        roles: 'a',
        permissions: 'b',
        modelHasRoles: 'c',
        modelHasPermissions: 'd',
        roleHasPermissions: 'e',
      };
      const { app, source, count } = await start(
        { tables, teams: true },
        { connection: { synchronize: false, entities: [...entities, Role, Permission] } },
      );
      await source.synchronize();
      const user = await newUser();
      await expect(user.hasRole('editor')).rejects.toMatchObject(code('E_PERMISSION_TABLES'));
      const runner = source.createQueryRunner();
      await createPermissionTables(runner);
      await seed();
      await user.assignRole('editor');
      await source.synchronize();
      expect((await (await app.make(Migrator)).generate('drift'))?.source ?? '').not.toMatch(/role|permission/);
      expect([await user.can('posts.publish'), await count('c'), await runner.hasTable('roles')]).toEqual([
        true,
        1,
        false,
      ]);
      await dropPermissionTables(runner);
      expect(await runner.hasTable('a')).toBe(false);
      await createPermissionTables(runner, { tables, teams: true });
      await runner.release();
      expect(await user.can('posts.publish')).toBe(false);
    });

    it('shares nothing between applications with different tables', async () => {
      const first = await seeded();
      const tables = {
        roles: 'a',
        permissions: 'b',
        modelHasRoles: 'c',
        modelHasPermissions: 'd',
        roleHasPermissions: 'e',
      };
      const second = await start({ tables }, { connection: { dropSchema: false } });
      await first.request(() => first.user.assignRole('editor'));
      expect(await second.request(() => Role.findByName('editor'))).toBeNull();
      expect(await second.request(() => first.user.can('posts.publish'))).toBe(false);
      expect(await first.request(() => first.user.can('posts.publish'))).toBe(true);
    });
  });
}

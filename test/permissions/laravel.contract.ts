import { describe, expect, it } from '@jest/globals';
import { Role } from 'postern/permissions';
import { Device, User } from './fixtures/entities.js';
import { code, newUser, type Setup } from './setup.js';

/** The column types, keys and collation that Laravel gives Spatie's tables. */
function laravelTables(kind: string, teams: boolean) {
  const [id, big, suffix] = {
    postgres: ['bigserial primary key', 'bigint', ''],
    mariadb: [
      'bigint unsigned auto_increment primary key',
      'bigint unsigned',
      " default character set utf8mb4 collate 'utf8mb4_unicode_ci'",
    ],
  }[kind] ?? ['integer primary key autoincrement', 'integer', ''];
  const stamp = kind === 'sqlite' ? 'datetime' : 'timestamp(0) null';
  const named = (table: string, team: boolean) =>
    `${table} (id ${id}, ${team ? `team_id ${big} null,` : ''} name varchar(255) not null, guard_name varchar(255) not null,
    created_at ${stamp}, updated_at ${stamp}, unique (${team ? 'team_id,' : ''} name, guard_name))`;
  const refers = (noun: string) => `foreign key (${noun}_id) references ${noun}s (id) on delete cascade`;
  const assigned = (noun: string) =>
    `model_has_${noun}s (${noun}_id ${big} not null, model_type varchar(255) not null, model_id ${big} not null,
    ${teams ? `team_id ${big} not null,` : ''} ${refers(noun)}, primary key (${teams ? 'team_id,' : ''} ${noun}_id, model_id, model_type))`;
  return [
    named('permissions', false),
    named('roles', teams),
    assigned('permission'),
    assigned('role'),
    `role_has_permissions (permission_id ${big} not null, role_id ${big} not null, ${refers('permission')}, ${refers('role')}, primary key (permission_id, role_id))`,
  ].map((table) => `create table ${table}${suffix}`);
}

export function laravelContract({ kind, start }: Setup) {
  async function inherit(teams: boolean, options = { teams }) {
    const started = await start({ ...options, types: { 'App\\Models\\User': User } });
    const { source } = started;
    const user = await newUser();
    for (const statement of laravelTables(kind, teams)) await source.query(statement);
    await source.query("insert into roles (name, guard_name) values ('editor', 'web')");
    await source.query("insert into permissions (name, guard_name) values ('edit articles', 'web')");
    await source.query('insert into role_has_permissions values (1, 1)');
    const insert = `insert into model_has_roles values (1, ${kind === 'postgres' ? '$1' : '?'}, 1${teams ? ', 7' : ''})`;
    await source.query(insert, ['App\\Models\\User']);
    return { ...started, user };
  }

  describe('on the tables of a Laravel application', () => {
    it('reads and writes them as they are', async () => {
      const { user, source, count } = await inherit(false);
      expect([await user.can('edit articles'), await user.can('Edit Articles')]).toEqual([true, false]);
      await expect(user.assignRole('EDITOR')).rejects.toMatchObject(code('E_ROLE_NOT_FOUND'));
      expect(await Role.findByName('editor', 'WEB')).toBeNull();
      const namesake = await Role.findOrCreate('Editor').then(
        ({ name }) => name,
        (error) => error.code,
      );
      expect(namesake).toBe(kind === 'mariadb' ? 'E_PERMISSION_NAME_TAKEN' : 'Editor');
      await (await newUser()).assignRole(await Role.findOrCreate('admin'));
      await User.delete(user.id);
      const [row] = await source.query('select model_type, model_id from model_has_roles');
      expect([await count('model_has_roles'), row.model_type, String(row.model_id)]).toEqual([
        1,
        'App\\Models\\User',
        '2',
      ]);
    });

    it('never takes a text key for the integer that it resembles', async () => {
      const { source, permissions } = await inherit(false);
      const [one, ...alike] = await source.manager.save(
        Device,
        ['1', '01', '1abc', '1.0'].map((key) => ({ code: key })),
      );
      await permissions.assignRole(one!, 'editor');
      for (const device of alike) {
        expect(await permissions.hasRole(device, 'editor')).toBe(false);
        await expect(permissions.assignRole(device, 'editor')).rejects.toMatchObject(code('E_KEY_DOES_NOT_FIT'));
        await permissions.syncRoles(device);
        await source.manager.remove(device);
      }
      expect(await permissions.hasRole(one!, 'editor')).toBe(true);
    });

    it('keeps their teams, and adds global assignments', async () => {
      const { user, permissions } = await inherit(true);
      const inTeams = () =>
        Promise.all([7, 8, '7x', null].map((team) => permissions.withTeam(team, () => user.can('edit articles'))));
      expect(await inTeams()).toEqual([true, false, false, false]);
      await user.givePermissionTo('edit articles');
      expect(await inTeams()).toEqual([true, true, true, true]);
    });

    it('does not make a team grant global when teams are off, nor run teams without their column', async () => {
      const off = await inherit(true, { teams: false });
      expect(await off.user.hasRole('editor')).toBe(false);
      await off.app.close();
      const { user } = await inherit(false, { teams: true });
      await expect(user.hasRole('editor')).rejects.toMatchObject(code('E_PERMISSION_TABLES'));
    });
  });
}

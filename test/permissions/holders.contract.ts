import { describe, expect, it } from '@jest/globals';
import { times } from '../database/setup.js';
import { Client, Device, Robot, User } from './fixtures/entities.js';
import { newUser, type Setup } from './setup.js';

export function holdersContract({ kind, seeded, join }: Setup) {
  describe('holders', () => {
    it('lets a role reach its own type and key alone', async () => {
      const { source, permissions, user } = await seeded();
      const devices = await source.manager.save(
        Device,
        ['1', '01', '1abc'].map((code) => ({ code })),
      );
      const robots = await source.manager.save(
        Robot,
        ['9007199254740993', '9007199254740992'].map((serial) => ({ serial, realm: 'web' })),
      );
      const clients = await source.manager.save([new Client(), new Client()]);
      await permissions.findOrCreateRole('editor', 'api');
      for (const [first, ...others] of [devices, robots, clients] as object[][]) {
        await permissions.assignRole(first!, 'editor');
        expect(await permissions.hasRole(first!, 'editor')).toBe(true);
        for (const other of [...others, user]) expect(await permissions.hasRole(other, 'editor')).toBe(false);
        expect(await permissions.usersWithRole(first!.constructor as never, 'editor')).toEqual([first]);
      }
      const stored = await source.query('SELECT model_type FROM model_has_roles ORDER BY model_type');
      expect(stored.map((row) => row.model_type)).toEqual(['clients', 'devices', 'robots']);
    });

    it('clears grants on every kind of deletion, and keeps them through soft deletes and upserts', async () => {
      const { source, count, user: bystander, db } = await seeded();
      await bystander.assignRole('editor');
      for (const remove of [
        (user: User) => user.remove(),
        ({ id }: User) => User.delete({ id }),
        ({ id }: User) => source.createQueryBuilder().delete().from(User).where({ id }).execute(),
        ({ id }: User) => db.transaction((manager) => manager.delete(User, id)),
      ]) {
        const user = await (await (await newUser()).assignRole('editor')).givePermissionTo('posts.edit');
        await remove(user);
        expect([await count('model_has_roles'), await count('model_has_permissions')]).toEqual([1, 0]);
      }
      const undone = db.transaction(async () => {
        await User.delete(bystander.id);
        throw new Error('Undo');
      });
      await expect(undone).rejects.toThrow('Undo');
      await User.update(bystander.id, { email: 'a' });
      await User.upsert({ email: 'a' }, ['email']);
      await User.upsert({ id: bystander.id, email: 'a' }, ['id']).catch(() => {});
      await bystander.softRemove();
      await User.delete({ email: 'nobody' });
      await bystander.recover();
      expect(await bystander.hasRole('editor')).toBe(true);
    });

    it('gives a new row nothing of one that raw SQL or a cascade deleted, also in another process', async () => {
      const { source, permissions, user, count } = await seeded();
      const device = await source.manager.save(Device, { code: 'x', owner: user });
      await permissions.assignRole(device, 'editor');
      const other = await join();
      await source.manager.delete(User, user.id);
      await other.source.manager.insert(Device, { code: 'x' });
      expect(await permissions.hasRole(device, 'editor')).toBe(false);

      await permissions.assignRole(device, 'editor');
      await source.manager.upsert(Device, { code: 'x' }, ['code']);
      expect(await permissions.hasRole(device, 'editor')).toBe(true);
      await source.query('DELETE FROM devices');
      await source.manager.save(Device, { code: 'x' });
      expect(await permissions.hasRole(device, 'editor')).toBe(false);

      await permissions.assignRole(device, 'editor');
      await source.query('DELETE FROM devices');
      expect([await permissions.prune(), await count('model_has_roles')]).toEqual([1, 0]);
    });

    it('gives a generated key nothing when the counter starts again', async () => {
      const { source, user } = await seeded();
      const restart = {
        postgres: 'ALTER SEQUENCE users_id_seq RESTART',
        mariadb: 'ALTER TABLE users AUTO_INCREMENT = 1',
      }[kind as string];
      for (const insert of [newUser, () => User.insert({ email: 'b' })]) {
        await user.assignRole('editor');
        await source.query('DELETE FROM users');
        await source.query(restart ?? 'DELETE FROM sqlite_sequence');
        await insert();
        expect(await (await User.findOneByOrFail({ id: user.id })).hasRole('editor')).toBe(false);
      }
    });

    it('deletes more holders at once than the pool has connections', async () => {
      const { count } = await seeded();
      const users = await times(15, async () => (await newUser()).assignRole('editor'));
      await Promise.all(users.map(({ id }) => User.delete(id)));
      expect(await count('model_has_roles')).toBe(0);
    });
  });
}

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it } from '@jest/globals';
import { times } from '../database/setup.js';
import { latch } from '../support/app.js';
import { compile } from '../support/compile.js';
import { newUser, type Setup } from './setup.js';

export function freshnessContract({ seeded, join, url }: Setup) {
  describe('freshness', () => {
    it('takes at most two queries for a first check, and then one a request', async () => {
      const { user, permissions } = await seeded();
      const other = await newUser();
      await user.assignRole('editor');
      const cold = await join();
      const checks = async () => {
        await times(20, () => user.can('posts.publish'));
        expect([await user.hasRole('editor'), await user.hasPermissionTo('nope')]).toEqual([true, false]);
      };
      expect(await cold.queriesOf(() => user.can('posts.publish'))).toBe(2);
      expect(await cold.queriesOf(checks)).toBe(1);
      expect(await cold.queriesOf(() => other.hasRole('editor'))).toBe(1);
      expect(await cold.queriesOf(() => checks().then(() => other.hasRole('editor')))).toBe(1);
      await permissions.assignRole(other, 'admin');
      expect(await cold.queriesOf(checks)).toBe(2);
    });

    it('shows a request its own changes, and nobody what is not committed', async () => {
      const { user, db, request } = await seeded();
      const can = () => user.can('posts.publish');
      const [granted, looked] = [latch(), latch()];
      const writer = request(async () => {
        expect(await can()).toBe(false);
        const undone = db.transaction(async () => {
          await user.assignRole('editor');
          expect(await can()).toBe(true);
          await db.outsideTransaction(can);
          granted.open();
          await looked.opened;
          throw new Error('Undo');
        });
        await expect(undone).rejects.toThrow('Undo');
        expect(await can()).toBe(false);
        await db.transaction(() => user.assignRole('editor'));
        expect(await can()).toBe(true);
        await user.removeRole('editor');
        expect(await can()).toBe(false);
      });
      await Promise.race([granted.opened, writer]);
      const seen = await request(can).finally(looked.open);
      await writer;
      expect(seen).toBe(false);
    });

    it('keeps nothing from a load that raced with a revocation', async () => {
      const { user, permissions } = await seeded();
      const reader = await join();
      for (let round = 0; round < 10; round++) {
        await permissions.assignRole(user, 'editor');
        await Promise.all([
          permissions.removeRole(user, 'editor'),
          times(3, () => reader.request(() => user.hasRole('editor'))),
        ]);
        expect(await reader.request(() => user.hasRole('editor'))).toBe(false);
      }
    });

    it('denies the next request in two other processes after a revocation', async () => {
      const { user, editor, source, permissions } = await seeded();
      await user.assignRole('editor');
      const build = compile(['test/permissions/fixtures']);
      const children = [1, 2].map(() =>
        fork(build.path('test/permissions/fixtures/server.ts'), [url()], { execArgv: [] }),
      );
      try {
        const urls = await Promise.all(children.map(async (child) => (await once(child, 'message'))[0]));
        const ask = () =>
          Promise.all(
            urls.map(async (at) => ((await (await fetch(`${at}/${user.id}`)).json()) as { allowed: boolean }).allowed),
          );
        expect(await ask()).toEqual([true, true]);
        await editor.revokePermissionTo('posts.publish');
        expect(await ask()).toEqual([false, false]);
        await editor.givePermissionTo('posts.publish');
        expect(await ask()).toEqual([true, true]);
        await source.query('DELETE FROM model_has_roles');
        await permissions.resetCache();
        expect(await ask()).toEqual([false, false]);
      } finally {
        await Promise.all(children.map((child) => child.kill('SIGKILL') && once(child, 'exit')));
        build.remove();
      }
    }, 120_000);
  });
}

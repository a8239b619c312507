import { describe, expect, it, jest } from '@jest/globals';
import { ModuleRef } from 'postern';
import { databaseState } from 'postern/database';
import { stateContract } from '../support/state.contract.js';
import { times, useDatabase, type Extras, type Kind } from './setup.js';

export function storedStateContract(kind: Kind) {
  describe(`state on ${kind}`, () => {
    const database = useDatabase(kind);
    const start = async (extras?: Extras) => {
      const started = await database.start(extras);
      return { ...started, store: await databaseState()(await started.app.make(ModuleRef)) };
    };
    stateContract(kind, async () => (await start()).store);

    it('keeps its table and its writes when the transaction that first used it rolls back', async () => {
      const { db, store } = await start();
      const attempt = db.transaction(async () => {
        await store.increment('attempts', 1);
        await db
          .transaction(() => store.increment('attempts', 1).then(() => Promise.reject(new Error('inner'))))
          .catch(() => {});
        await store.set('revoked', 'yes');
        throw new Error('outer');
      });
      await expect(attempt).rejects.toThrow('outer');
      expect(await store.getMany(['attempts', 'revoked'])).toEqual(['2', 'yes']);
    });

    it('serves more transactions than the pool has connections, beside callers outside any', async () => {
      const { db, store } = await start({ connection: { poolSize: 2 } as never });
      await times(12, (index) => (index % 2 ? db.transaction(() => store.increment('n', 1)) : store.increment('n', 1)));
      expect(await store.get('n')).toBe('12');
    });

    it('removes expired rows', async () => {
      const { db, store } = await start();
      await store.set('old', 'x', 1000);
      await store.set('kept', 'x');
      const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 120_000);
      await store.set('new', 'x').finally(() => clock.mockRestore());
      expect(await (await db.connection()).query('SELECT id FROM postern_state')).toHaveLength(2);
    });
  });
}

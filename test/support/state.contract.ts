import { describe, expect, it } from '@jest/globals';
import type { StateStore } from 'postern';

const HOUR = 3_600_000;
const times = <T>(count: number, work: (index: number) => T) =>
  Promise.all(Array.from({ length: count }, (_, index) => work(index)));

async function untilExpired(store: StateStore, key: string) {
  while ((await store.get(key)) !== undefined) await new Promise((resolve) => setTimeout(resolve, 5));
}

/** What every `StateStore` must do. `open` is called once for each test, and gives a store without these keys. */
export function stateContract(name: string, open: () => Promise<StateStore>) {
  describe(`the ${name} state store`, () => {
    it('stores, replaces and deletes a value', async () => {
      const store = await open();
      expect(await store.get('a')).toBeUndefined();
      await store.set('a', 'one');
      await store.set('a', 'two');
      expect(await store.get('a')).toBe('two');
      expect([await store.delete('a'), await store.delete('a'), await store.get('a')]).toEqual([
        true,
        false,
        undefined,
      ]);
    });

    it('reads many keys in the order asked', async () => {
      const store = await open();
      await store.set('m1', 'one');
      await store.set('m2', '');
      expect(await store.getMany(['m2', 'missing', 'm1', 'm2'])).toEqual(['', undefined, 'one', '']);
      expect(await store.getMany([])).toEqual([]);
      const many = await store.getMany([...Array.from({ length: 1200 }, (_, index) => `none${index}`), 'm1']);
      expect([many.length, many.at(-1)]).toEqual([1201, 'one']);
    });

    it('tells keys apart by case, accent, trailing space and the end of a long key', async () => {
      const store = await open();
      const long = 'k'.repeat(5000);
      const keys = ['key', 'KEY', 'kéy', 'key ', 'key\0', '🔑', '🗝', `${long}a`, `${long}b`, "'; --?"];
      for (const [index, key] of keys.entries()) expect(await store.add(key, `v${index}`)).toBe(true);
      expect(await store.getMany(keys)).toEqual(keys.map((_, index) => `v${index}`));
    });

    it('keeps any text as it is, up to a megabyte and more', async () => {
      const store = await open();
      for (const value of ['', '007', '-0', '"quoted"', 'a\0b', "\\ ? $1 ' 日本語 🙂", 'é'.repeat(1_100_000)]) {
        await store.set('text', value);
        expect((await store.get('text')) === value).toBe(true);
      }
    });

    it('treats an expired value as absent', async () => {
      const store = await open();
      for (const key of ['e1', 'e2', 'e3', 'e4']) await store.set(key, '5', 20);
      await untilExpired(store, 'e4');
      expect(await store.swap('e1', '5', '6')).toBe(false);
      expect(await store.delete('e2')).toBe(false);
      expect(await store.add('e3', 'new')).toBe(true);
      expect(await store.increment('e4', 1)).toEqual({ value: 1, expiresAt: undefined });
      expect(await store.getMany(['e1', 'e3'])).toEqual([undefined, 'new']);
    });

    it('replaces the lifetime along with the value', async () => {
      const store = await open();
      await store.set('l1', '1', HOUR);
      await store.set('l1', '1');
      expect((await store.increment('l1', 1)).expiresAt).toBeUndefined();
      expect(await store.swap('l1', '2', '3', 20)).toBe(true);
      await untilExpired(store, 'l1');
    });

    it('lets one of many add a key, also over an expired value', async () => {
      const store = await open();
      await store.set('stale', 'old', 1);
      await untilExpired(store, 'stale');
      for (const key of ['fresh', 'stale']) {
        const added = await times(20, (index) => store.add(key, `v${index}`, HOUR));
        expect(added.filter(Boolean)).toHaveLength(1);
        expect(await store.get(key)).toBe(`v${added.indexOf(true)}`);
      }
    });

    it('swaps only the exact value, for one of many', async () => {
      const store = await open();
      await store.set('s', 'token');
      for (const wrong of ['TOKEN', 'token ', 'tokén']) expect(await store.swap('s', wrong, 'x')).toBe(false);
      expect(await store.swap('s', 'token', 'token')).toBe(true);
      const swapped = await times(20, (index) => store.swap('s', 'token', `v${index}`));
      expect(swapped.filter(Boolean)).toHaveLength(1);
      expect(await store.swap('s', `v${swapped.indexOf(true)}`, undefined)).toBe(true);
      expect(await store.get('s')).toBeUndefined();
    });

    it('gives each of many increments its own count', async () => {
      const store = await open();
      const counts = await times(30, async () => (await store.increment('count', 1, HOUR)).value);
      expect(counts.sort((a, b) => a - b)).toEqual(Array.from({ length: 30 }, (_, index) => index + 1));
      expect((await store.increment('count', -31)).value).toBe(-1);
      expect((await store.increment('count', 2 ** 40 + 1)).value).toBe(2 ** 40);
      expect(await store.get('count')).toBe(String(2 ** 40));
    });

    it('keeps the lifetime that the first increment gave', async () => {
      const store = await open();
      const start = Date.now();
      const first = await store.increment('window', 1, HOUR);
      const second = await store.increment('window', 1, 10 * HOUR);
      for (const { expiresAt } of [first, second]) expect(Math.abs(expiresAt! - start - HOUR)).toBeLessThan(60_000);
    });
  });
}

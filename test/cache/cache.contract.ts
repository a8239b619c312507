import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from '@jest/globals';
import { Cache, CacheModule, type CacheDriver } from 'postern/cache';
import { RateLimiter } from 'postern/throttle';
import { boot, latch, type Metadata } from '../support/app.js';

export interface Backend {
  driver: CacheDriver;
  /** What the driver needs, and the application's state on the same backend where it can be. */
  imports?: Metadata['imports'];
}

export const times = <T>(count: number, work: (index: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => work(index)));

export class Author {
  books: object[] = [];
  constructor(readonly name: string) {}
  get initial() {
    return this.name[0];
  }
}

/** What every cache does. `backend` is called for each application, and gives the same backend each time. */
export function cacheContract(backend: () => Backend, { shared = true } = {}) {
  async function open() {
    const { driver, imports = [] } = backend();
    const app = await boot({
      imports: [...imports, CacheModule.forRoot({ stores: { main: driver, main_2: driver } })],
    });
    return { app, cache: await app.make(Cache) };
  }
  async function empty() {
    const opened = await open();
    await opened.cache.clear();
    return opened;
  }

  it('puts, gets and forgets', async () => {
    const { cache } = await empty();
    expect([await cache.get('a'), await cache.get('a', 7), await cache.has('a')]).toEqual([undefined, 7, false]);
    await cache.put('a', 'first');
    await cache.put('a', 'second', '1h');
    expect([await cache.get('a', 7), await cache.has('a')]).toEqual(['second', true]);
    expect([await cache.forget('a'), await cache.forget('a'), await cache.has('a')]).toEqual([true, false, false]);
  });

  it('returns each kind of value as it was put', async () => {
    const { cache } = await empty();
    const values = [
      ...[0, -0, -12, 1.5, NaN, Infinity, 1e21, '', '12', 'computing:x', 'nul\0 😀 \ud800 \\', false, null, undefined],
      ...[2n ** 70n, new Date(1234), new Map([[1, new Set(['a'])]]), Buffer.from([0, 255]), Buffer.alloc(0), /a/gi],
      { nested: [{ at: new Date(0), id: 9007199254740993n, missing: undefined }], large: 'x'.repeat(200_000) },
    ];
    for (const value of values) {
      await cache.put('value', value);
      expect(await cache.get('value', 'absent')).toStrictEqual(value);
    }
  });

  it('keeps classes and cycles, and hands out copies', async () => {
    const { cache } = await empty();
    const author = new Author('Ada');
    author.books.push({ author });
    await cache.put('author', author);
    author.books.pop();
    (await cache.get<Author>('author'))!.books.pop();
    const read = (await cache.get<Author>('author'))!;
    expect([read instanceof Author, read.initial, Object.keys(read)]).toEqual([true, 'A', Object.keys(author)]);
    expect((read.books[0] as { author: Author }).author).toBe(read);
  });

  it('takes any text as a key, and keeps similar ones apart', async () => {
    const { cache } = await empty();
    const keys = [
      '',
      'a',
      'A',
      'a ',
      'á',
      '../../up',
      'a/b',
      '*',
      '%',
      '__proto__',
      'nul\0',
      "';--",
      'k'.repeat(5000),
      'k'.repeat(5001),
    ];
    for (const [index, key] of keys.entries()) await cache.put(key, index);
    expect(await Promise.all(keys.map((key) => cache.get(key)))).toEqual(keys.map((_, index) => index));
  });

  it('lets values expire, and keeps the lifetime of a counter', async () => {
    const { cache } = await empty();
    await cache.put('lasting', 1, '1h');
    await cache.put('made lasting', 1, '50ms');
    await cache.put('made lasting', 1);
    await cache.put('brief', 1, '50ms');
    await cache.add('added', 1, '50ms');
    await cache.remember('remembered', '50ms', () => 1);
    await cache.increment('counter', 1, '50ms');
    await cache.increment('lasting', 1, '50ms');
    await sleep(120);
    for (const key of ['brief', 'added', 'remembered', 'counter']) expect(await cache.has(key)).toBe(false);
    expect([await cache.get('lasting'), await cache.get('made lasting')]).toEqual([2, 1]);
    expect([await cache.add('brief', 2), await cache.increment('counter')]).toEqual([true, 1]);
    await cache.put('lasting', 3, 0);
    expect(await cache.has('lasting')).toBe(false);
  });

  it('lets one of many concurrent callers add, and one pull', async () => {
    const { cache } = await empty();
    const added = await times(15, (index) => cache.add('winner', index));
    expect(added.filter(Boolean)).toHaveLength(1);
    const pulled = await times(15, () => cache.pull('winner'));
    expect(pulled.filter((value) => value !== undefined)).toEqual([added.indexOf(true)]);
  });

  it('loses no concurrent increment, and adds to integers only', async () => {
    const { cache } = await empty();
    await cache.put('count', 100);
    expect(new Set(await times(30, () => cache.increment('count'))).size).toBe(30);
    expect([await cache.decrement('count', 131), await cache.get('count')]).toEqual([-1, -1]);
    await cache.put('text', '5');
    await cache.put('huge', Number.MAX_SAFE_INTEGER);
    for (const [key, by] of [
      ['text', 1],
      ['huge', 1],
      ['count', 0.5],
    ] as const) {
      await expect(cache.increment(key, by)).rejects.toMatchObject({ code: 'E_CACHE_NOT_INTEGER' });
    }
    expect(await cache.get('text')).toBe('5');
  });

  it('computes once for concurrent callers, each of whom gets a copy', async () => {
    const { cache } = await empty();
    const caches = shared ? [cache, (await open()).cache] : [cache, cache];
    let computed = 0;
    const results = await times(20, (index) =>
      caches[index % 2]!.remember('report', '1h', () => sleep(40, { run: ++computed })),
    );
    expect(results).toEqual(Array(20).fill({ run: 1 }));
    expect(new Set(results).size).toBe(20);
    expect(await cache.rememberForever('nothing', () => null)).toBeNull();
    expect(await cache.rememberForever('nothing', () => 'computed again')).toBeNull();
  });

  it('does not keep a failed computation', async () => {
    const { cache } = await empty();
    await expect(cache.remember('report', '1h', () => Promise.reject(new Error('No data')))).rejects.toThrow('No data');
    expect(await cache.forget('report')).toBe(false);
    expect(await cache.remember('report', '1h', () => 'fine')).toBe('fine');
  });

  it.each([
    ['forget', (cache: Cache) => cache.forget('report'), undefined],
    ['clear', (cache: Cache) => cache.clear(), undefined],
    ['put', (cache: Cache) => cache.put('report', 'fresh'), 'fresh'],
    ['add', (cache: Cache) => cache.add('report', 'fresh'), 'fresh'],
  ])('does not store a result that %s has outdated meanwhile', async (_name, change, expected) => {
    const { cache } = await empty();
    const [begun, result] = [latch(), latch<string>()];
    const slow = cache.remember('report', '1h', () => (begun.open(), result.opened));
    await begun.opened;
    expect(await cache.has('report')).toBe(false);
    await change(shared ? (await open()).cache : cache);
    result.open('stale');
    expect([await slow, await cache.get('report')]).toEqual(['stale', expected]);
  });

  it('clears one store, and leaves other stores, locks and throttles', async () => {
    const { app, cache } = await empty();
    const limiter = await app.make(RateLimiter);
    const limit = { limit: 1, window: '1m' };
    const lock = cache.lock('import');
    await limiter.hit(limit, 'client');
    await lock.acquire();
    await times(20, (index) => cache.put(`key ${index}`, index));
    await cache.store('main_2').put('key 1', 'other');

    await cache.clear();
    expect(await times(20, (index) => cache.has(`key ${index}`))).not.toContain(true);
    expect(await cache.store('main_2').get('key 1')).toBe('other');
    expect((await limiter.hit(limit, 'client')).allowed).toBe(false);
    expect([await cache.lock('import').acquire(), await lock.release()]).toEqual([false, true]);
  });

  it('gives a lock to one owner at a time, until its lifetime ends', async () => {
    const { cache } = await empty();
    const other = shared ? (await open()).cache : cache;
    let inside = 0;
    const seen = await times(6, (index) =>
      (index % 2 ? cache : other).lock('job').run(() => sleep(5, ++inside).finally(() => inside--), { wait: '30s' }),
    );
    expect(seen).toEqual(Array(6).fill(1));

    const [first, second] = [cache.lock('job', '50ms'), other.lock('job')];
    expect([await first.acquire(), await second.acquire({ wait: '30s' })]).toEqual([true, true]);
    expect([await first.release(), await first.extend(), await first.acquire()]).toEqual([false, false, false]);
    expect([await second.extend('1m'), await cache.lock('job', '1m', second.owner).release()]).toEqual([true, true]);
  });
}

import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, memoryState, Module, StateModule, type StateStore } from 'postern';
import { Cache, CacheModule, databaseCache, FakeCache, fileCache, memoryCache, type CacheOptions } from 'postern/cache';
import { DatabaseModule, Hidden } from 'postern/database';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { boot, captureLogs, latch, serve } from '../support/app.js';
import { Author, cacheContract, times } from './cache.contract.js';

const scratch = mkdtempSync(join(tmpdir(), 'postern-cache-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const open = async (options?: CacheOptions) => (await boot({ imports: [CacheModule.forRoot(options)] })).make(Cache);
const sqlite = (file: string, entities = []) =>
  DatabaseModule.forRoot({
    default: 'main',
    connections: { main: { type: 'better-sqlite3', database: join(scratch, file), entities } },
  });

describe('memory', () => {
  cacheContract(() => ({ driver: memoryCache() }), { shared: false });

  it('drops the least recently used value beyond maxEntries', async () => {
    const cache = await open({ stores: { small: memoryCache({ maxEntries: 2 }) } });
    await cache.put('a', 1);
    await cache.put('b', 2);
    await cache.get('a');
    await cache.put('c', 3);
    expect([await cache.get('a'), await cache.get('b'), await cache.get('c')]).toEqual([1, undefined, 3]);
  });

  it('stays within maxBytes, and keeps no older value in place of one that is too large', async () => {
    const cache = await open({ stores: { small: memoryCache({ maxBytes: 1000 }) } });
    for (const key of ['a', 'b', 'c']) await cache.put(key, 'x'.repeat(400));
    await cache.put('b', 'x'.repeat(2000));
    expect([await cache.has('a'), await cache.has('b'), await cache.has('c')]).toEqual([false, false, true]);
    expect(await cache.remember('big', '1m', () => 'x'.repeat(2000))).toHaveLength(2000);
  });
});

describe('SQLite', () => {
  cacheContract(() => ({ driver: databaseCache(), imports: [sqlite('cache.db')] }));

  it('gives another application an entity whose hidden fields stay out of responses', async () => {
    @Entity()
    class Member {
      @PrimaryColumn('integer') id = 1;
      @Hidden() @Column('text') password = 'secret';
    }
    @Controller()
    class Members {
      constructor(private readonly cache: Cache) {}
      @Get()
      show() {
        return this.cache.get('member');
      }
    }
    const imports = () => [sqlite('members.db', [Member]), CacheModule.forRoot({ stores: { table: databaseCache() } })];
    await (await (await boot({ imports: imports() })).make(Cache)).put('member', new Member());
    const { http } = await serve({ imports: imports(), controllers: [Members] });
    expect((await http.get('/')).body).toEqual({ id: 1 });
  });
});

describe('files', () => {
  const state = memoryState()(undefined!);
  cacheContract(() => ({
    driver: fileCache({ directory: join(scratch, 'contract') }),
    imports: [StateModule.forRoot({ store: () => state })],
  }));

  async function inFolder(name: string) {
    const directory = join(scratch, name);
    const reopen = () => open({ stores: { file: fileCache({ directory }) } });
    const files = () =>
      readdirSync(join(directory, 'file'))
        .filter((shard) => shard.length === 2)
        .flatMap((shard) =>
          readdirSync(join(directory, 'file', shard)).map((file) => join(directory, 'file', shard, file)),
        )
        .filter((path) => !path.endsWith('lock'));
    return { directory, files, reopen, cache: await reopen() };
  }

  it('never shows half a value', async () => {
    const { cache, reopen } = await inFolder('whole');
    const reader = await reopen();
    await cache.put('page', 'a'.repeat(1e6));
    let writing = true;
    const writes = times(6, (index) => cache.put('page', String(index).repeat(1e6))).finally(() => (writing = false));
    do expect((await reader.get<string>('page'))?.length).toBe(1e6);
    while (writing);
    await writes;
  });

  it('keeps files private, and takes a damaged one for absent', async () => {
    const { cache, files } = await inFolder('damaged');
    await cache.put('page', 'text');
    expect(statSync(files()[0]!).mode & 0o077).toBe(0);
    expect(JSON.parse(readFileSync(files()[0]!, 'utf8'))).toEqual({ version: 1, value: 'v1:["text"]' });
    truncateSync(files()[0]!, 20);
    expect([await cache.get('page'), await cache.remember('page', '1m', () => 'new')]).toEqual([undefined, 'new']);
  });

  it('takes over from a writer that crashed', async () => {
    const { cache, files } = await inFolder('crashed');
    await cache.put('count', 1);
    mkdirSync(join(dirname(files()[0]!), 'lock', `${Date.now() - 2800}-crashed`));
    expect(await cache.increment('count')).toBe(2);
  });

  it('removes expired files, and none that are not its own', async () => {
    const { cache, files, directory, reopen } = await inFolder('swept');
    await cache.put('brief', 1, '1ms');
    await sleep(5);
    await (await reopen()).put('lasting', 1);
    while (files().length > 1) await sleep(10);
    expect(await cache.get('lasting')).toBe(1);
    writeFileSync(join(directory, 'file', 'notes.txt'), '');
    await cache.clear();
    expect([files(), existsSync(join(directory, 'file', 'notes.txt'))]).toEqual([[], true]);
  });

  it('touches no file before first use, answers 503 while its folder is unusable, and recovers', async () => {
    const { cache, directory } = await inFolder('blocked');
    expect(existsSync(directory)).toBe(false);
    writeFileSync(directory, '');
    for (const use of [() => cache.put('a', 1), () => cache.get('a'), () => cache.clear()]) {
      await expect(use()).rejects.toMatchObject({ status: 503, code: 'E_CACHE_UNAVAILABLE' });
    }
    rmSync(directory);
    expect(await cache.increment('a')).toBe(1);
  });

  it('takes an instance of an unknown class for absent, and says so', async () => {
    const { cache, directory } = await inFolder('classes');
    await cache.put('author', new Author('Ada'));
    const stores = { file: fileCache({ directory }) };
    const { entries, logging } = captureLogs();
    const stranger = await (await boot({ imports: [CacheModule.forRoot({ stores })] }, { logging })).make(Cache);
    expect(await (await open({ stores, classes: [Author] })).get('author')).toBeInstanceOf(Author);
    expect(await stranger.get('author')).toBeUndefined();
    expect(entries).toMatchObject([{ level: 'warn', class: 'Author' }]);
    expect(await stranger.remember('author', '1m', () => new Author('Grace'))).toMatchObject({ initial: 'G' });
  });
});

describe('CacheModule', () => {
  it('works unconfigured, under its alias, and apart from other applications', async () => {
    const app = await boot({ imports: [CacheModule] });
    await (await app.make<Cache>('cache')).put('a', 1);
    expect([await (await app.make(Cache)).store('memory').get('a'), await (await open()).get('a')]).toEqual([
      1,
      undefined,
    ]);
  });

  it('gives the configured cache to a module that imports it without options', async () => {
    @Module({ imports: [CacheModule], providers: [{ provide: 'feature', useExisting: Cache }] })
    class Feature {}
    const app = await boot({ imports: [Feature, CacheModule.forRoot({ stores: { main: memoryCache() } })] });
    expect(await app.make('feature')).toBe((await app.make(Cache)).store('main'));
  });

  it('opens only the store that is used, again after a failure, and closes it', async () => {
    const close = jest.fn(async () => {});
    const used = jest.fn(async () => Object.assign(await memoryCache()(undefined!, 'used'), { close }));
    const unused = jest.fn(memoryCache());
    used.mockRejectedValueOnce(new Error('Not yet'));
    const app = await boot({
      imports: [CacheModule.forRootAsync({ useFactory: () => ({ default: 'used', stores: { unused, used } }) })],
    });
    const cache = await app.make(Cache);
    expect(used).not.toHaveBeenCalled();
    await expect(cache.get('a')).rejects.toThrow('Not yet');
    await times(3, () => cache.get('a'));
    await app.close();
    expect([used, unused, close].map((spy) => spy.mock.calls.length)).toEqual([2, 0, 1]);
    await expect(cache.store('unused').get('a')).rejects.toThrow('E_APPLICATION_CLOSED');
  });

  it('refuses wrong options and store names', async () => {
    const cache = await open();
    expect(() => cache.store('memroy')).toThrow(/E_UNKNOWN_CACHE_STORE.*Did you mean 'memory'/);
    expect(() => CacheModule.forRoot({ default: 'constructor' })).toThrow('E_UNKNOWN_CACHE_STORE');
    expect(() => CacheModule.forRoot({ stores: { '../up': memoryCache() } })).toThrow('E_INVALID_CACHE_OPTIONS');
    expect(() => memoryCache({ maxEntries: 0 })).toThrow('E_INVALID_CACHE_OPTIONS');
  });

  it('refuses a wrong key, lifetime or value, and keeps what was there', async () => {
    const cache = await open();
    await cache.put('a', new Author('Ada'));
    await expect(cache.get(undefined!)).rejects.toThrow('E_INVALID_CACHE_KEY');
    await expect(cache.put('a', 2, -1)).rejects.toThrow('E_INVALID_DURATION');
    await expect(cache.put('a', { list: [() => {}] })).rejects.toThrow('E_INVALID_CACHE_VALUE: value.list[0]');
    await expect(cache.put('a', Promise.resolve())).rejects.toThrow('E_INVALID_CACHE_VALUE');
    await expect(cache.put('a', new (class Author {})())).rejects.toThrow("'Author' is empty or names two");
    expect(await cache.get('a')).toBeInstanceOf(Author);
  });

  it('refuses a computation that would wait for itself', async () => {
    const cache = await open();
    const nested = (key: string) => cache.remember('outer', '1m', () => cache.remember(key, '1m', () => 1));
    await expect(nested('outer')).rejects.toThrow('E_CACHE_RECURSION');
    expect(await nested('inner')).toBe(1);
  });

  it('computes in place of a process that crashed while computing', async () => {
    const store = await memoryCache()(undefined!, 'main');
    await store.set('report', 'computing:crashed', 50);
    expect(await (await open({ stores: { main: () => store } })).remember('report', '1m', () => 'done')).toBe('done');
  });
});

describe('locks', () => {
  it('throw a 409 when held, and are released when the work fails', async () => {
    const cache = await open();
    const inner = cache.lock('job').run(() => cache.lock('job').run(() => 'ran', { wait: '20ms' }));
    await expect(inner).rejects.toMatchObject({ status: 409, code: 'E_LOCK_HELD' });
    expect(await cache.lock('job').acquire()).toBe(true);
    expect(() => cache.lock('job', 0)).toThrow('E_INVALID_DURATION');
  });

  it('are renewed while the work runs, which is told if they are lost', async () => {
    const store = memoryState()(undefined!) as StateStore;
    const cache = await open({ locks: () => store });
    jest.useFakeTimers();
    try {
      const [begun, done] = [latch<AbortSignal>(), latch()];
      const running = cache.lock('job', '3s').run((lost) => (begun.open(lost), done.opened));
      const lost = await begun.opened;
      await jest.advanceTimersByTimeAsync(60_000);
      expect([await cache.lock('job').acquire(), lost.aborted]).toEqual([false, false]);
      await cache.lock('job').forceRelease();
      const next = cache.lock('job');
      await next.acquire();
      await jest.advanceTimersByTimeAsync(1000);
      expect(lost.aborted).toBe(true);
      done.open();
      await running;
      expect(await store.get('lock:v1:job')).toBe(next.owner);
    } finally {
      jest.useRealTimers();
    }
  });
});

describe('FakeCache', () => {
  it('replaces every store, with a clock and outages that the test controls', async () => {
    const fake = new FakeCache();
    const real = jest.fn(memoryCache());
    const app = await boot(
      { imports: [CacheModule.forRoot({ stores: { real } })] },
      { overrides: [{ provide: Cache, useValue: fake }] },
    );
    const cache = (await app.make(Cache)).store('real');
    await cache.put('a', 1, '1h');
    await cache.lock('job', '1h').acquire();
    fake.travel('59m');
    expect([await fake.store('real').get('a'), await fake.lock('job').acquire()]).toEqual([1, false]);
    fake.travel('1m');
    fake.fail();
    await expect(cache.get('a')).rejects.toMatchObject({ status: 503 });
    fake.recover();
    expect([await cache.has('a'), await fake.lock('job').acquire()]).toEqual([false, true]);
    expect(real).not.toHaveBeenCalled();
  });
});

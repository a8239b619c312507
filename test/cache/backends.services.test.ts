import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Controller, Get, StateModule } from 'postern';
import { Cache, CacheModule, databaseCache, redisCache } from 'postern/cache';
import { DatabaseModule } from 'postern/database';
import { redisState } from 'postern/redis';
import { Every, FakeScheduleClock, ScheduleClock, ScheduleModule, Scheduler } from 'postern/schedule';
import { Throttle } from 'postern/throttle';
import { ownRedis } from '../redis/own-redis.js';
import { schedulerContract } from '../schedule/scheduler.contract.js';
import { boot, captureLogs, serve } from '../support/app.js';
import { createDatabase, REDIS_URL } from '../support/services.js';
import { tcpProxy } from '../support/tcp-proxy.js';
import { rateLimiterContract } from '../throttle/rate-limiter.contract.js';
import { cacheContract, type Backend } from './cache.contract.js';

const redis = ownRedis();

describe.each(['redis', 'postgres', 'mariadb'] as const)('on %s', (kind) => {
  let database: Awaited<ReturnType<typeof createDatabase>> | undefined;
  beforeAll(async () => void (database = kind === 'redis' ? undefined : await createDatabase(kind)));
  afterAll(() => database?.drop());

  function backend(url = database?.url ?? REDIS_URL): Required<Backend> {
    if (kind !== 'redis') {
      return {
        driver: databaseCache(),
        imports: [DatabaseModule.forRoot({ default: 'main', connections: { main: { type: kind, url } } })],
      };
    }
    const options = { ...redis('shared'), url };
    return { driver: redisCache(options), imports: [StateModule.forRoot({ store: redisState(options) })] };
  }

  describe('the cache', () => cacheContract(backend));
  describe('the rate limiter', () => rateLimiterContract(() => backend().imports));
  describe('the scheduler', () => schedulerContract(() => backend().imports));

  it('refuses requests and skips ticks while the server is cut off, and recovers', async () => {
    const calls: string[] = [];
    @Controller()
    class Pages {
      constructor(private readonly cache: Cache) {}
      @Get('limited')
      @Throttle(1000, '1m')
      limited() {
        return calls.push('limited');
      }
      @Get('cached')
      cached() {
        return this.cache.remember('page', '1m', () => 'page');
      }
      @Every('1m')
      task() {
        calls.push('task');
      }
    }
    const proxy = await tcpProxy(database?.url ?? REDIS_URL);
    const { driver, imports } = backend(proxy.url);
    const clock = new FakeScheduleClock();
    const { entries, logging } = captureLogs();
    const { app, http } = await serve(
      {
        imports: [...imports, ScheduleModule, CacheModule.forRoot({ stores: { main: driver } })],
        controllers: [Pages],
      },
      { logging, overrides: [{ provide: ScheduleClock, useValue: clock }] },
    );
    await (await app.make(Scheduler)).start();
    const code = kind === 'redis' ? 'E_REDIS_UNAVAILABLE' : expect.stringMatching(/^E_\w+_UNAVAILABLE$/);
    try {
      // Once before the first connection, and once with connections open.
      for (let round = 0; round < 2; round++) {
        proxy.cut();
        calls.length = entries.length = 0;
        for (const path of ['/limited', '/cached'])
          expect((await http.get(path).expect(503)).body.error.code).toEqual(code);
        await clock.travel('1m');
        expect(calls).toEqual([]);
        expect(entries).toContainEqual(expect.objectContaining({ level: 'error', task: 'Pages.task' }));

        proxy.restore();
        for (const path of ['/limited', '/cached']) while ((await http.get(path)).status !== 200) await sleep(50);
        await clock.travel('1m');
        expect(calls).toEqual(['limited', 'task']);
      }
    } finally {
      await app.close();
      await proxy.close();
    }
  });
});

it('clears no other prefix when its own looks like a pattern', async () => {
  const stores = (suffix: string) => ({ main: redisCache(redis(suffix)) });
  const open = async (suffix: string) =>
    (await boot({ imports: [CacheModule.forRoot({ stores: stores(suffix) })] })).make(Cache);
  const [plain, pattern] = [await open('app'), await open('[a]?*')];
  for (const cache of [plain, pattern]) await cache.put('a', 1);
  await pattern.clear();
  expect([await plain.has('a'), await pattern.has('a')]).toEqual([true, false]);
});

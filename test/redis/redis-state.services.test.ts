import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, it } from '@jest/globals';
import { ModuleRef, type BootstrapOptions, type StateStore } from 'postern';
import { redisState, type RedisOptions } from 'postern/redis';
import { boot } from '../support/app.js';
import { REDIS_URL } from '../support/services.js';
import { stateContract } from '../support/state.contract.js';
import { tcpProxy } from '../support/tcp-proxy.js';
import { ownRedis } from './own-redis.js';

const redis = ownRedis();
const closers: (() => unknown)[] = [];
afterEach(async () => {
  for (const close of closers.splice(0).reverse()) await close();
});

async function open(options: RedisOptions, bootOptions?: BootstrapOptions) {
  const store = await redisState(options)(await (await boot({}, bootOptions)).make(ModuleRef));
  closers.push(() => store.close!());
  return store;
}

async function behindProxy() {
  const proxy = await tcpProxy(REDIS_URL);
  closers.push(proxy.close);
  return { proxy, store: await open({ ...redis(), url: proxy.url, timeout: '500ms' }) };
}

async function recovered(store: StateStore) {
  while ((await Promise.allSettled([store.get('any')]))[0].status === 'rejected') await sleep(20);
}

const UNAVAILABLE = { status: 503, code: 'E_REDIS_UNAVAILABLE' };

stateContract('Redis', () => open(redis()));

describe('the connection', () => {
  it.each(['cut', 'freeze'] as const)('fails after a %s, replays nothing, and recovers', async (fault) => {
    const { proxy, store } = await behindProxy();
    await recovered(store);
    await store.set('count', '1');
    proxy[fault]();
    for (let attempt = 0; attempt < 3; attempt++)
      await expect(store.increment('count', 1)).rejects.toMatchObject(UNAVAILABLE);
    proxy.restore();
    await recovered(store);
    expect(await store.get('count')).toBe('1');
  });

  it.each(['cut', 'freeze'] as const)('fails on first use after a %s, and still closes', async (fault) => {
    const { proxy, store } = await behindProxy();
    proxy[fault]();
    await expect(store.get('a')).rejects.toMatchObject(UNAVAILABLE);
    await store.close!();
    await expect(store.get('a')).rejects.toThrow('E_APPLICATION_CLOSED');
  });

  it('finishes the commands in progress before it closes', async () => {
    const options = redis();
    const store = await open(options);
    await store.get('a');
    await Promise.all([store.set('a', 'kept'), store.close!()]);
    expect(await (await open(options)).get('a')).toBe('kept');
  });

  it('reads REDIS_URL when given no address, and keeps prefixes apart', async () => {
    const { proxy } = await behindProxy();
    const options = redis();
    const store = await open({ ...options, url: undefined }, { env: { REDIS_URL: proxy.url } });
    await store.set('a', 'mine');
    expect([await (await open(options)).get('a'), await (await open(redis())).get('a')]).toEqual(['mine', undefined]);
    proxy.cut();
    await expect(store.get('a')).rejects.toMatchObject(UNAVAILABLE);
  });

  it('refuses wrong options without showing the address', () => {
    expect(() => redisState({ url: 'user:hunter2@host' })).toThrow(/^E_INVALID_REDIS_OPTIONS(?!.*hunter2)/);
    expect(() => redisState({ timeout: 0 })).toThrow('E_INVALID_REDIS_OPTIONS');
  });
});

import { RedisConnection } from '../../redis/redis-connection.js';
import { checkRedisOptions, type RedisOptions } from '../../redis/redis-options.js';
import { RedisStateStore } from '../../redis/redis-state.js';
import type { CacheDriver, CacheStore } from '../cache-store.js';

class RedisCacheStore extends RedisStateStore implements CacheStore {
  async clear(): Promise<void> {
    const pattern = `${this.prefix.replace(/[\\*?[\]]/g, '\\$&')}*`;
    let cursor = '0';
    do {
      const [next, keys] = await this.redis.run((client) => client.scan(cursor, 'MATCH', pattern, 'COUNT', 1000));
      if (keys.length > 0) await this.redis.run((client) => client.unlink(keys));
      cursor = next;
    } while (cursor !== '0');
  }
}

/** Caches in Redis, under keys of its own: it can share a server and a prefix with `redisState`. */
export function redisCache(options: RedisOptions = {}): CacheDriver {
  checkRedisOptions(options);
  return async (module, name) =>
    new RedisCacheStore(await RedisConnection.create(module, options), `cache:v1:${name}:`);
}

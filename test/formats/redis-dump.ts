import { Redis } from 'ioredis';
import { REDIS_URL } from '../support/services.js';

/** For each type, the command that writes a key and how to read its arguments. BullMQ's stream of events is left out. */
const TYPES = {
  string: ['SET', async (redis, key) => [await redis.get(key)]],
  hash: ['HSET', async (redis, key) => Object.entries(await redis.hgetall(key)).flat()],
  list: ['RPUSH', (redis, key) => redis.lrange(key, 0, -1)],
  set: ['SADD', (redis, key) => redis.smembers(key)],
  zset: ['ZADD', async (redis, key) => (await redis.zrange(key, 0, -1, 'WITHSCORES')).flat().reverse()],
};

async function connected(work) {
  const redis = new Redis(REDIS_URL, { retryStrategy: () => null });
  return work(redis).finally(() => redis.disconnect());
}

/** The commands that write the lasting keys under `prefix` again, without it. */
export function dumpRedis(prefix: string) {
  return connected(async (redis) => {
    const commands = [];
    for (const key of (await redis.keys(`${prefix}*`)).sort()) {
      const [command, read] = TYPES[await redis.type(key)] ?? [];
      if (command && (await redis.pttl(key)) === -1)
        commands.push([command, key.slice(prefix.length), ...(await read(redis, key))]);
    }
    return commands;
  });
}

export function restoreRedis(prefix: string, commands: string[][]) {
  return connected(async (redis) => {
    for (const [command, key, ...values] of commands) await redis.call(command, prefix + key, ...values);
  });
}

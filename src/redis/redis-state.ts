import type { StateDriver, StateStore } from '../core/state/state-store.js';
import { RedisConnection } from './redis-connection.js';
import { checkRedisOptions, type RedisOptions } from './redis-options.js';

/** ARGV: the expected value, the lifetime or '', and the next value unless the key is to be deleted. */
const SWAP = `
if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end
if not ARGV[3] then redis.call('DEL', KEYS[1])
elseif ARGV[2] == '' then redis.call('SET', KEYS[1], ARGV[3])
else redis.call('SET', KEYS[1], ARGV[3]); redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return 1`;

/** ARGV: the amount, and the lifetime or ''. The sum returns as text, since ioredis rounds the largest integers. */
const INCREMENT = `
local existed = redis.call('EXISTS', KEYS[1])
redis.call('INCRBY', KEYS[1], ARGV[1])
local sum = redis.call('GET', KEYS[1])
if existed == 0 and ARGV[2] ~= '' then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return { sum, redis.call('PTTL', KEYS[1]) }`;

const lifetime = (ttl: number | undefined): number | '' => (ttl === undefined ? '' : Math.ceil(ttl));

/** SET refuses a lifetime that is already over, but takes a moment in the past. */
function expiry(ttl: number | undefined): (string | number)[] {
  if (ttl === undefined) return [];
  return ttl > 0 ? ['PX', Math.ceil(ttl)] : ['PXAT', 1];
}

/** @internal Keeps its keys under the connection's prefix and a namespace. */
export class RedisStateStore implements StateStore {
  protected readonly prefix: string;

  constructor(
    protected readonly redis: RedisConnection,
    namespace: string,
  ) {
    this.prefix = redis.prefix + namespace;
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.redis.run((client) => client.get(this.prefix + key))) ?? undefined;
  }

  async getMany(keys: readonly string[]): Promise<(string | undefined)[]> {
    if (keys.length === 0) return [];
    const values = await this.redis.run((client) => client.mget(keys.map((key) => this.prefix + key)));
    return values.map((value) => value ?? undefined);
  }

  async set(key: string, value: string, ttl?: number): Promise<void> {
    await this.redis.run((client) => client.call('set', this.prefix + key, value, ...expiry(ttl)));
  }

  async add(key: string, value: string, ttl?: number): Promise<boolean> {
    return (
      (await this.redis.run((client) => client.call('set', this.prefix + key, value, 'NX', ...expiry(ttl)))) === 'OK'
    );
  }

  async swap(key: string, expected: string, next: string | undefined, ttl?: number): Promise<boolean> {
    return (await this.#script(SWAP, key, expected, lifetime(ttl), ...(next === undefined ? [] : [next]))) === 1;
  }

  async increment(key: string, by: number, ttl?: number): Promise<{ value: number; expiresAt: number | undefined }> {
    const [sum, left] = (await this.#script(INCREMENT, key, by, lifetime(ttl))) as [string, number];
    return { value: Number(sum), expiresAt: left === -1 ? undefined : Date.now() + Math.max(0, left) };
  }

  async delete(key: string): Promise<boolean> {
    return (await this.redis.run((client) => client.del(this.prefix + key))) === 1;
  }

  close(): Promise<void> {
    return this.redis.close();
  }

  #script(script: string, key: string, ...values: (string | number)[]): Promise<unknown> {
    return this.redis.run((client) => client.eval(script, 1, this.prefix + key, ...values));
  }
}

/**
 * Keeps revocations, sessions, throttles and locks in Redis.
 *
 * @example StateModule.forRoot({ store: redisState({ url: 'redis://127.0.0.1:6379' }) })
 */
export function redisState(options: RedisOptions = {}): StateDriver {
  checkRedisOptions(options);
  return async (module) => new RedisStateStore(await RedisConnection.create(module, options), 'state:v1:');
}

import { toMilliseconds, type Duration } from '../core/duration.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import type { CacheStore } from './cache-store.js';
import { isCounter, type Codec } from './codec.js';
import { Computations, isClaim } from './computations.js';
import { Lock, type LockStore } from './lock.js';

/** @internal What the stores of one application share. */
export interface CacheParts {
  /** Throws for an unknown name. */
  opener(name: string): () => Promise<CacheStore>;
  locks(): Promise<LockStore>;
  readonly codec: Codec;
  readonly caches: Map<string, Cache>;
}

function checkKey(key: string): string {
  if (typeof key === 'string') return key;
  throw new PosternError('E_INVALID_CACHE_KEY', `A cache key or lock name is of type ${typeof key}. Give text.`);
}

function lifetime(ttl: Duration | undefined): number | undefined {
  return ttl === undefined ? undefined : toMilliseconds(ttl, "A cached value's lifetime");
}

/**
 * Keeps values for a time. Each read returns a copy. Without a `ttl`, a value stays until it is dropped.
 *
 * @example const posts = await cache.remember('posts.popular', '5m', () => this.posts.find());
 */
export class Cache {
  readonly #parts: CacheParts;
  readonly #codec: Codec;
  readonly #open: () => Promise<CacheStore>;
  readonly #computations: Computations;

  /** @internal */
  constructor(parts: CacheParts, name: string) {
    this.#parts = parts;
    this.#codec = parts.codec;
    this.#open = parts.opener(name);
    this.#computations = new Computations(parts.codec);
    parts.caches.set(name, this);
  }

  /** Another of the stores that `CacheModule` names. */
  store(name: string): Cache {
    return this.#parts.caches.get(name) ?? new Cache(this.#parts, name);
  }

  get<T = unknown>(key: string): Promise<T | undefined>;
  get<T>(key: string, fallback: T): Promise<T>;
  async get(key: string, fallback?: unknown): Promise<unknown> {
    const found = await this.#find(key);
    return found ? found.value : fallback;
  }

  async has(key: string): Promise<boolean> {
    return (await this.#find(key)) !== undefined;
  }

  async put(key: string, value: unknown, ttl?: Duration): Promise<void> {
    const [text, milliseconds] = [this.#codec.encode(value), lifetime(ttl)];
    if (milliseconds === 0) await this.forget(key);
    else await (await this.#open()).set(checkKey(key), text, milliseconds);
    this.#computations.outdate(key);
  }

  /** Stores the value only if the key has none, and says whether it did. Of concurrent callers, one succeeds. */
  async add(key: string, value: unknown, ttl?: Duration): Promise<boolean> {
    const [text, milliseconds] = [this.#codec.encode(value), lifetime(ttl)];
    if (milliseconds === 0) return false;
    const store = await this.#open();
    if (await store.add(checkKey(key), text, milliseconds)) return true;
    const present = await store.get(key);
    return present !== undefined && isClaim(present) && store.swap(key, present, text, milliseconds);
  }

  /** Reads a value and forgets it. Of concurrent callers, one gets it. */
  async pull<T = unknown>(key: string): Promise<T | undefined> {
    const store = await this.#open();
    for (;;) {
      const text = await store.get(checkKey(key));
      const found = this.#codec.decode(text);
      if (!found || (await store.swap(key, text!, undefined))) return found?.value as T | undefined;
    }
  }

  /** Says whether there was anything to forget. */
  async forget(key: string): Promise<boolean> {
    const deleted = await (await this.#open()).delete(checkKey(key));
    this.#computations.outdate(key);
    return deleted;
  }

  /** Adds to an integer atomically, starting from 0. The `ttl` applies only when this creates the key. */
  async increment(key: string, by = 1, ttl?: Duration): Promise<number> {
    const store = await this.#open();
    const present = (await store.get(checkKey(key))) ?? '0';
    if (!isCounter(present) || !Number.isSafeInteger(by) || !Number.isSafeInteger(Number(present) + by)) {
      throw new PosternError(
        'E_CACHE_NOT_INTEGER',
        'The cached value, the amount and their sum must be safe integers. Use a key of its own for each counter.',
      );
    }
    return (await store.increment(key, by, lifetime(ttl))).value;
  }

  decrement(key: string, by = 1, ttl?: Duration): Promise<number> {
    return this.increment(key, -by, ttl);
  }

  /** The cached value, else the result of `compute`, which runs once for all concurrent callers. A failure is not kept. */
  remember<T>(key: string, ttl: Duration, compute: () => MaybePromise<T>): Promise<T> {
    return this.#remember(key, ttl, compute);
  }

  rememberForever<T>(key: string, compute: () => MaybePromise<T>): Promise<T> {
    return this.#remember(key, undefined, compute);
  }

  /** Drops every value of this store. Other stores, locks, revocations, sessions and throttles stay. */
  async clear(): Promise<void> {
    await (await this.#open()).clear();
    this.#computations.outdate();
  }

  /** Names a lock, without taking it. Locks belong to the application, not to one store. */
  lock(name: string, lifetime: Duration = '30s', owner?: string): Lock {
    return new Lock(this.#parts.locks, checkKey(name), lifetime, owner);
  }

  async #find(key: string): Promise<{ value: unknown } | undefined> {
    return this.#codec.decode(await (await this.#open()).get(checkKey(key)));
  }

  async #remember<T>(key: string, ttl: Duration | undefined, compute: () => MaybePromise<T>): Promise<T> {
    const milliseconds = lifetime(ttl);
    const found =
      (await this.#find(key)) ??
      this.#codec.decode(await this.#computations.join(await this.#open(), key, milliseconds, compute));
    return found!.value as T;
  }
}

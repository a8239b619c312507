import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ScopedValue } from '../core/context/scoped-value.js';
import { PosternError } from '../core/postern-error.js';
import { Lease } from '../core/state/lease.js';
import type { CacheStore } from './cache-store.js';
import type { Codec } from './codec.js';

const CLAIM = 'computing:';
/** How long others wait for a process that crashed while computing. */
const CLAIM_LIFETIME = 10_000;
/** How long others wait for a process that is alive but does not finish. */
const PATIENCE = 30_000;

/** Whether the text only stands in for a value that is being computed. */
export function isClaim(text: string): boolean {
  return text.startsWith(CLAIM);
}

/**
 * Computes each missing value once. Callers in this process share a promise. Processes agree through a claim that
 * is stored in the value's own place, so a `put`, `forget` or `clear` meanwhile also keeps the stale result out.
 */
export class Computations {
  readonly #running = new Map<string, Promise<string>>();
  readonly #enclosing = new ScopedValue<readonly Promise<string>[]>();

  constructor(private readonly codec: Codec) {}

  /** Resolves to the encoded value. */
  join(store: CacheStore, key: string, ttl: number | undefined, compute: () => unknown): Promise<string> {
    const enclosing = this.#enclosing.get() ?? [];
    const running = this.#running.get(key);
    if (running && enclosing.includes(running)) {
      throw new PosternError(
        'E_CACHE_RECURSION',
        'remember() was called for a key inside the computation of that key, and would wait for itself. Use another key.',
      );
    }
    if (running) return running;
    const encoded = async (): Promise<string> =>
      this.codec.encode(await this.#enclosing.run([...enclosing, started], compute));
    const started: Promise<string> = this.#obtain(store, key, ttl, encoded).finally(() => {
      if (this.#running.get(key) === started) this.#running.delete(key);
    });
    this.#running.set(key, started);
    return started;
  }

  /** Keeps later callers from joining a computation that began before the key, or every key, changed. */
  outdate(key?: string): void {
    if (key === undefined) this.#running.clear();
    else this.#running.delete(key);
  }

  async #obtain(
    store: CacheStore,
    key: string,
    ttl: number | undefined,
    compute: () => Promise<string>,
  ): Promise<string> {
    const claim = new Lease(store, key, CLAIM_LIFETIME, CLAIM + randomUUID());
    const deadline = Date.now() + PATIENCE;
    for (let pause = 5; !(await claim.acquire()); pause = Math.min(pause * 2, 200)) {
      const text = await store.get(key);
      if (text === undefined) continue;
      if (this.codec.decode(text)) return text;
      if (!isClaim(text)) await store.swap(key, text, undefined);
      else if (Date.now() < deadline) await sleep(pause);
      // Both now compute under one claim, and the first to finish fills it.
      else return this.#fill(store, key, text, await compute(), ttl);
    }
    try {
      return await this.#fill(store, key, claim.owner, await claim.keepDuring(compute), ttl);
    } catch (error) {
      // If this fails too, the claim lapses by itself.
      await claim.release().catch(() => {});
      throw error;
    }
  }

  async #fill(store: CacheStore, key: string, claim: string, text: string, ttl: number | undefined): Promise<string> {
    await store.swap(key, claim, ttl === 0 ? undefined : text, ttl);
    return text;
  }
}

import type { MaybePromise } from '../../core/maybe-promise.js';
import type { CacheStore } from '../cache-store.js';

export interface Entry {
  readonly value: string;
  readonly expiresAt: number | undefined;
}

/** Returns the entry to keep: the same one for no change, `undefined` for none. It may be called again. */
export type Change = (present: Entry | undefined) => Entry | undefined;

/** The operations of a store that has no atomic commands of its own, on top of one atomic update. */
export abstract class EntryStore implements CacheStore {
  constructor(private readonly now: () => number = () => Date.now()) {}

  abstract clear(): Promise<void>;

  protected abstract read(key: string): MaybePromise<Entry | undefined>;

  protected abstract update(key: string, change: Change): MaybePromise<void>;

  async get(key: string): Promise<string | undefined> {
    return this.live(await this.read(key))?.value;
  }

  async set(key: string, value: string, ttl?: number): Promise<void> {
    await this.update(key, () => this.#entry(value, ttl));
  }

  add(key: string, value: string, ttl?: number): Promise<boolean> {
    return this.#replaceIf(key, (present) => present === undefined, value, ttl);
  }

  swap(key: string, expected: string, next: string | undefined, ttl?: number): Promise<boolean> {
    return this.#replaceIf(key, (present) => present === expected, next, ttl);
  }

  delete(key: string): Promise<boolean> {
    return this.#replaceIf(key, (present) => present !== undefined, undefined);
  }

  async increment(key: string, by: number, ttl?: number): Promise<{ value: number; expiresAt: number | undefined }> {
    let sum!: Entry;
    await this.update(key, (present) => {
      const { value, expiresAt } = this.live(present) ?? this.#entry('0', ttl);
      return (sum = { value: String(Number(value) + by), expiresAt });
    });
    return { value: Number(sum.value), expiresAt: sum.expiresAt };
  }

  protected live(entry: Entry | undefined): Entry | undefined {
    return entry?.expiresAt === undefined || entry.expiresAt > this.now() ? entry : undefined;
  }

  #entry(value: string, ttl: number | undefined): Entry {
    return { value, expiresAt: ttl === undefined ? undefined : this.now() + ttl };
  }

  async #replaceIf(
    key: string,
    test: (present?: string) => boolean,
    next: string | undefined,
    ttl?: number,
  ): Promise<boolean> {
    let passed = false;
    await this.update(key, (stored) => {
      const present = this.live(stored);
      passed = test(present?.value);
      if (!passed) return present;
      return next === undefined ? undefined : this.#entry(next, ttl);
    });
    return passed;
  }
}

import { PosternError } from '../../core/postern-error.js';
import type { CacheDriver } from '../cache-store.js';
import { EntryStore, type Change, type Entry } from './entry-store.js';

export interface MemoryCacheOptions {
  /** Default: 10,000. */
  maxEntries?: number;
  /** For keys and encoded values together. Default: 64 MiB. */
  maxBytes?: number;
}

interface Entries {
  get(key: string): Entry | undefined;
  set(key: string, entry: Entry): unknown;
  delete(key: string): unknown;
  clear(): void;
}

export class MemoryCacheStore extends EntryStore {
  constructor(
    private readonly entries: Entries,
    now?: () => number,
  ) {
    super(now);
  }

  async clear(): Promise<void> {
    this.entries.clear();
  }

  protected read(key: string): Entry | undefined {
    const entry = this.live(this.entries.get(key));
    if (!entry) this.entries.delete(key);
    return entry;
  }

  protected update(key: string, change: Change): void {
    const next = change(this.read(key));
    if (next) this.entries.set(key, next);
    else this.entries.delete(key);
  }
}

/** Caches in this process. When it is full, the values used least recently go. */
export function memoryCache({ maxEntries = 10_000, maxBytes = 64 * 2 ** 20 }: MemoryCacheOptions = {}): CacheDriver {
  if (![maxEntries, maxBytes].every((bound) => Number.isSafeInteger(bound) && bound > 0)) {
    throw new PosternError(
      'E_INVALID_CACHE_OPTIONS',
      "memoryCache's maxEntries and maxBytes must be whole numbers above zero.",
    );
  }
  return async () => {
    const { LRUCache } = await import('lru-cache');
    const sizeCalculation = ({ value }: Entry, key: string): number =>
      Buffer.byteLength(key) + Buffer.byteLength(value);
    return new MemoryCacheStore(new LRUCache<string, Entry>({ max: maxEntries, maxSize: maxBytes, sizeCalculation }));
  };
}

import type { CacheDriver } from '../cache-store.js';

export interface DatabaseCacheOptions {
  /** Default: the default connection. */
  connection?: string;
}

/** Caches in a table of its own, `postern_cache_<store>`, which is created on first use. */
export function databaseCache({ connection }: DatabaseCacheOptions = {}): CacheDriver {
  return async (module, name) => {
    const { Database } = await import('../../database/database.js');
    const { DatabaseStateStore } = await import('../../database/state/database-state.js');
    return new DatabaseStateStore(await module.make(Database), connection, `postern_cache_${name}`);
  };
}

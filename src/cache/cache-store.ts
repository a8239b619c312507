import type { ModuleRef } from '../core/injection/module-ref.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { StateStore } from '../core/state/state-store.js';

/** A `StateStore` that may drop values early, and can drop them all. It holds nothing but one cache's values. */
export interface CacheStore extends Omit<StateStore, 'getMany'> {
  clear(): Promise<void>;
}

/** Makes a store on its first use. Stores of different names must not see each other's keys. */
export type CacheDriver = (module: ModuleRef, name: string) => MaybePromise<CacheStore>;

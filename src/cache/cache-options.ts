import { InjectionToken, type AbstractClass } from '../core/injection/token.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import type { StateDriver } from '../core/state/state-store.js';
import type { CacheDriver } from './cache-store.js';
import { memoryCache } from './stores/memory.js';

export interface CacheOptions {
  /** The store that `Cache` itself uses. Default: the first. */
  default?: string;
  /** Default: one store in memory, named `memory`. */
  stores?: Readonly<Record<string, CacheDriver>>;
  /** Where locks are kept. Default: the store of `StateModule`. */
  locks?: StateDriver;
  /** Classes, other than entities, whose instances a process may read before it has cached one itself. */
  classes?: readonly AbstractClass[];
}

export type CheckedOptions = CacheOptions & Required<Pick<CacheOptions, 'default' | 'stores'>>;

export const CACHE_OPTIONS = new InjectionToken<CheckedOptions>('CACHE_OPTIONS', {
  useFactory: () => checkOptions({}),
});

export function driverOf(stores: CheckedOptions['stores'], name: string): CacheDriver {
  if (Object.hasOwn(stores, name)) return stores[name]!;
  throw new PosternError(
    'E_UNKNOWN_CACHE_STORE',
    `There is no cache store named '${name}'. Add it to CacheModule's stores.${didYouMean(name, Object.keys(stores))}`,
  );
}

export function checkOptions(options: CacheOptions): CheckedOptions {
  const stores = options.stores ?? { memory: memoryCache() };
  for (const [name, driver] of Object.entries(stores)) {
    // The name becomes part of a path, a key pattern and a table's name.
    if (!/^[a-z][a-z\d_]{0,29}$/.test(name)) {
      throw new PosternError(
        'E_INVALID_CACHE_OPTIONS',
        `A cache store is named '${name}'. Use up to 30 lower-case letters, digits and underscores.`,
      );
    }
    if (typeof driver !== 'function') {
      throw new PosternError(
        'E_INVALID_CACHE_OPTIONS',
        `The cache store '${name}' is not a driver. Give one such as memoryCache().`,
      );
    }
  }
  const name = options.default ?? Object.keys(stores)[0] ?? 'default';
  driverOf(stores, name);
  return { ...options, stores, default: name };
}

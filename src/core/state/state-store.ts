import type { ModuleRef } from '../injection/module-ref.js';
import type { MaybePromise } from '../maybe-promise.js';

/**
 * Text values with a lifetime and atomic updates: the ground under revocations, sessions, throttles,
 * idempotency keys and locks. Keys are case-sensitive and may be of any length. A `ttl` is in milliseconds;
 * without one the value stays. An expired value counts as absent. A backend that fails rejects promptly
 * with a 503 error, and recovers by itself.
 */
export interface StateStore {
  get(key: string): MaybePromise<string | undefined>;
  /** Reads several keys in one round trip. */
  getMany(keys: readonly string[]): MaybePromise<(string | undefined)[]>;
  set(key: string, value: string, ttl?: number): Promise<void>;
  /** Sets the key only if it is absent, and says whether it did. */
  add(key: string, value: string, ttl?: number): Promise<boolean>;
  /** Replaces the value and its lifetime only if it equals `expected`. An undefined `next` deletes it. */
  swap(key: string, expected: string, next: string | undefined, ttl?: number): Promise<boolean>;
  /** Adds to an integer that starts at 0. The `ttl` applies only when this creates the key. */
  increment(key: string, by: number, ttl?: number): Promise<{ value: number; expiresAt: number | undefined }>;
  /** Says whether there was a value. */
  delete(key: string): Promise<boolean>;
  close?(): Promise<void>;
}

/** Makes a store when it is first needed. It must not connect before the first operation. */
export type StateDriver = (module: ModuleRef) => MaybePromise<StateStore>;

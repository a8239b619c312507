import { currentFrame, runInFrame } from '../core/context/frame.js';
import type { Handle } from '../core/injection/provider.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { once } from '../core/once.js';

/** Builds a value on first use, and is synchronous from then on. A failed build is tried again. */
export function lazyHandle<T extends object>(build: () => MaybePromise<T>): Handle<T> {
  let value: T | undefined;
  // All requests share the value, so it must not capture the first one's services. A transaction in progress stays.
  const load = once(async () => (value = await runInFrame({ ...currentFrame(), context: undefined }, build)));
  return { get: () => value ?? load() };
}

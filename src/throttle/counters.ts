import { createRequire } from 'node:module';
import type * as Engine from 'rate-limiter-flexible';
import type { StateStore } from '../core/state/state-store.js';

export interface Count {
  hits: number;
  /** Until the window ends. */
  milliseconds: number;
}

/** Fixed-window counters. */
export interface Counters {
  add(key: string, hits: number, window: number): Promise<Count>;
  takeBack(key: string, hits: number): Promise<void>;
  read(key: string): Promise<Count>;
  delete(key: string): Promise<void>;
}

type Stored = Awaited<ReturnType<StateStore['increment']>>;

/** The lifetime of a counter that is made by accident, because its window ended a moment ago. */
const INSTANT = 1;

/**
 * Runs rate-limiter-flexible on a `StateStore`, whose atomic increment makes memory, databases and Redis
 * equally exact. It loads two of the library's files, since its index loads every backend.
 */
export function createCounters(store: StateStore): Counters {
  const require = createRequire(import.meta.url);
  const Base =
    require('rate-limiter-flexible/lib/RateLimiterStoreAbstract.js') as typeof Engine.RateLimiterStoreAbstract;
  const Result = require('rate-limiter-flexible/lib/RateLimiterRes.js') as typeof Engine.RateLimiterRes;

  class StateLimiter extends Base {
    _upsert(key: string, points: number, window: number): Promise<Stored> {
      return store.increment(key, points, Math.round(window));
    }

    async _get(key: string): Promise<Stored | null> {
      // Only an increment tells when a key expires.
      return (await store.get(key)) === undefined ? null : store.increment(key, 0, INSTANT);
    }

    _delete(key: string): Promise<boolean> {
      return store.delete(key);
    }

    _getRateLimiterRes(_key: string, _changed: number, { value, expiresAt = 0 }: Stored): Engine.RateLimiterRes {
      return new Result(0, Math.max(0, expiresAt - Date.now()), value);
    }
  }

  // Limits differ from hit to hit, so the engine only counts: `penalty` adds without judging.
  const engine = new StateLimiter({
    storeClient: store,
    keyPrefix: 'throttle:v1',
    points: 0,
    duration: INSTANT / 1000,
  });
  const count = (result: Engine.RateLimiterRes | null): Count => ({
    hits: Math.max(0, result?.consumedPoints ?? 0),
    milliseconds: result?.msBeforeNext ?? 0,
  });
  return {
    add: (key, hits, window) => engine.penalty(key, hits, { customDuration: window / 1000 }).then(count),
    read: (key) => engine.get(key).then(count),
    async takeBack(key, hits) {
      // Below zero, the counter was cleared meanwhile, and must not start with credit.
      if ((await engine.reward(key, hits)).consumedPoints < 0) await engine.penalty(key, hits);
    },
    async delete(key) {
      await engine.delete(key);
    },
  };
}

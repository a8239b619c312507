import { toMilliseconds, type Duration } from '../core/duration.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import type { RequestContext } from '../http/request-context.js';

export type LimitKey = string | number | bigint;

/** Picks a request's key. `address` is the client's, with IPv6 cut to its network. Without a key, the address counts. */
export type KeyResolver = (context: RequestContext, address: string) => MaybePromise<LimitKey | null | undefined>;

export interface LimitOptions {
  /** Whose hits count together. Default: `'ip'`. With `'user'`, a guest counts by address. */
  by?: 'ip' | 'user' | KeyResolver;
  /** Runs a `by` function that needs no user before the guard, as a limit by address does. */
  beforeGuard?: boolean;
}

/** At most `limit` hits in each `window`, which starts with its first hit. */
export interface Limit extends LimitOptions {
  limit: number;
  window: Duration;
}

/** A named limiter's limits, or a function that picks them after the guard. An empty list means no limit. */
export type Limiter = Limit | readonly Limit[] | ((context: RequestContext) => MaybePromise<Limit | readonly Limit[]>);

/** A checked limit. */
export interface Rule {
  /** The named limiter that it belongs to. */
  readonly name: string | undefined;
  /** Tells its counters from those of every other rule. */
  readonly id: string;
  readonly limit: number;
  /** In milliseconds. */
  readonly window: number;
  readonly by: NonNullable<LimitOptions['by']>;
  readonly beforeGuard: boolean;
  readonly description: string;
}

export function invalidLimit(place: string, problem: string): PosternError {
  return new PosternError('E_INVALID_LIMIT', `${place} ${problem}`);
}

/** `place` names the limits in errors. Those with different `scope`s never share a counter. */
export function toRules(limits: Limit | readonly Limit[], place: string, scope: string, name?: string): Rule[] {
  const taken = new Map<string, number>();
  return [limits].flat().map((given) => {
    const { limit, window: duration, by = 'ip', beforeGuard } = (given ?? {}) as Limit;
    if (!Number.isSafeInteger(limit) || limit < 0) {
      throw invalidLimit(
        place,
        `has the limit ${String(limit)}. Give a whole number, as in { limit: 60, window: '1m' }.`,
      );
    }
    const window = toMilliseconds(duration, `The window of ${place}`);
    if (window === 0) throw invalidLimit(place, "has a window of zero. Give one such as '1m'.");
    if (by !== 'ip' && by !== 'user' && typeof by !== 'function') {
      throw invalidLimit(place, `counts by ${JSON.stringify(by)}. Use 'ip', 'user' or a function.`);
    }
    if (by === 'user' && beforeGuard) {
      throw invalidLimit(place, 'counts by user, who is not known before the guard. Remove beforeGuard.');
    }
    // The limit itself is left out, so that raising it keeps the count.
    const kind = typeof by === 'function' ? 'key' : by;
    const shape = `${window} ${kind}`;
    const twins = taken.get(shape) ?? 0;
    taken.set(shape, twins + 1);
    return {
      name,
      id: JSON.stringify([scope, shape, twins]),
      limit,
      window,
      by,
      beforeGuard: beforeGuard ?? by === 'ip',
      description: `${limit} per ${/[a-z]/.test(String(duration)) ? duration : `${duration}s`} by ${kind}`,
    };
  });
}

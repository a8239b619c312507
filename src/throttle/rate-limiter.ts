import { createHash } from 'node:crypto';
import { Deferred, Inject, Injectable, Provides } from '../core/injection/decorators.js';
import { once } from '../core/once.js';
import { StateStores } from '../core/state/state.module.js';
import { RequestContext } from '../http/request-context.js';
import { clientKey, customKey, isKey } from './client-key.js';
import { createCounters, type Count, type Counters } from './counters.js';
import { invalidLimit, toRules, type Limit, type LimitKey, type Rule } from './limit.js';
import { tighter, tooManyRequests, UNLIMITED, type RateLimitState } from './rate-limit-state.js';
import { namedRules, THROTTLE_OPTIONS, type ThrottleOptions } from './throttle-options.js';

/** The name of a limiter, or limits given in place. */
export type LimiterReference = string | Limit | readonly Limit[];

/** A key, as a `by` function returns it; or a request, whose keys are found as a route finds them. */
export type LimitSubject = LimitKey | RequestContext;

interface Bucket {
  rule: Rule;
  key: string;
}

function stateOf({ limit }: Rule, { hits, milliseconds }: Count, allowed: boolean): RateLimitState {
  return { allowed, limit, remaining: Math.max(0, limit - hits), resetsIn: Math.ceil(milliseconds / 1000) };
}

/**
 * Counts hits against limits, exactly, across all processes that share its store.
 *
 * @example await limiter.enforce({ limit: 3, window: '1h' }, `sms:${user.id}`);
 */
@Injectable({ providedIn: 'root' })
@Deferred()
@Provides('throttle')
export class RateLimiter {
  readonly #options: ThrottleOptions;
  readonly #counters: () => Promise<Counters>;

  /** @internal */
  constructor(
    @Inject(THROTTLE_OPTIONS) options: ThrottleOptions,
    @Inject(StateStores) stores: Pick<StateStores, 'open'>,
  ) {
    this.#options = options;
    this.#counters = once(async () => createCounters(await stores.open(options.store)));
  }

  /** Counts `cost` hits and says whether they were allowed, in one atomic step for each limit. */
  async hit(limiter: LimiterReference, subject: LimitSubject, cost = 1): Promise<RateLimitState> {
    if (!Number.isSafeInteger(cost) || cost < 1) {
      throw invalidLimit('A hit', `has the cost ${cost}. Give a whole number above zero.`);
    }
    return this.consume(await this.#rules(limiter, subject), subject, cost);
  }

  /** Like `hit`, but a refusal throws the 429 that `@Throttle` answers with. */
  async enforce(limiter: LimiterReference, subject: LimitSubject, cost = 1): Promise<RateLimitState> {
    const state = await this.hit(limiter, subject, cost);
    if (!state.allowed) throw tooManyRequests(state);
    return state;
  }

  /** Reads without counting. Decide with `hit`: concurrent callers all see the same answer here. */
  async peek(limiter: LimiterReference, subject: LimitSubject): Promise<RateLimitState> {
    return this.#read(await this.#buckets(await this.#rules(limiter, subject), subject));
  }

  /** Seconds until a hit is allowed again; 0 if one is now. */
  async availableIn(limiter: LimiterReference, subject: LimitSubject): Promise<number> {
    const { allowed, resetsIn } = await this.peek(limiter, subject);
    return allowed ? 0 : Math.max(1, resetsIn);
  }

  /** Forgets the hits, as after a successful login. */
  async clear(limiter: LimiterReference, subject: LimitSubject): Promise<void> {
    const buckets = await this.#buckets(await this.#rules(limiter, subject), subject);
    for (const { key } of buckets) await (await this.#counters()).delete(key);
  }

  /** @internal A hit that one rule refuses uses up none of the others. */
  async consume(rules: readonly Rule[], subject: LimitSubject, cost: number): Promise<RateLimitState> {
    const buckets = await this.#buckets(rules, subject);
    const counters = await this.#counters();
    const counted: { key: string; until: number }[] = [];
    let state = UNLIMITED;
    for (const [index, { rule, key }] of buckets.entries()) {
      const asked = Date.now();
      const count = await counters.add(key, cost, rule.window);
      state = tighter(state, stateOf(rule, count, count.hits <= rule.limit));
      if (!state.allowed) {
        // A large hit that does not fit leaves what remains to smaller ones.
        if (count.hits - cost < rule.limit) counted.push({ key, until: asked + count.milliseconds });
        for (const { key, until } of counted) if (Date.now() < until) await counters.takeBack(key, cost);
        // A longer limit may be used up too, and then decides when to retry.
        return tighter(state, await this.#read(buckets.slice(index + 1)));
      }
      counted.push({ key, until: asked + count.milliseconds });
    }
    return state;
  }

  async #read(buckets: readonly Bucket[]): Promise<RateLimitState> {
    let state = UNLIMITED;
    for (const { rule, key } of buckets) {
      const count = await (await this.#counters()).read(key);
      state = tighter(state, stateOf(rule, count, count.hits < rule.limit));
    }
    return state;
  }

  async #rules(limiter: LimiterReference, subject: LimitSubject): Promise<readonly Rule[]> {
    if (typeof limiter !== 'string') return toRules(limiter, 'A limit given to RateLimiter', 'code');
    const source = namedRules(this.#options, limiter, 'RateLimiter');
    if (typeof source !== 'function') return source;
    if (subject instanceof RequestContext) return source(subject);
    throw invalidLimit(
      `The limiter '${limiter}'`,
      "is a function of the request. Pass the request's context as the key.",
    );
  }

  /** The shortest window comes first, since it is the likeliest to refuse. */
  async #buckets(rules: readonly Rule[], subject: LimitSubject): Promise<Bucket[]> {
    if (!isKey(subject) && !(subject instanceof RequestContext)) {
      throw invalidLimit(
        'RateLimiter',
        `was given a key of type ${typeof subject}. Give text, a number or a request's context.`,
      );
    }
    const buckets: Bucket[] = [];
    for (const rule of rules) {
      const client = isKey(subject) ? customKey(subject) : await clientKey(rule, subject, this.#options.ipv6Prefix);
      // Hashing bounds the size of what a client can make us store.
      buckets.push({ rule, key: createHash('sha256').update(rule.id).update(client).digest('base64url') });
    }
    return buckets.sort((a, b) => a.rule.window - b.rule.window);
  }
}

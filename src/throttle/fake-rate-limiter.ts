import { MemoryStateStore } from '../core/state/memory-state.js';
import type { Rule } from './limit.js';
import { UNLIMITED, type RateLimitState } from './rate-limit-state.js';
import { RateLimiter, type LimiterReference, type LimitSubject } from './rate-limiter.js';

const REFUSED: RateLimitState = { allowed: false, limit: 0, remaining: 0, resetsIn: 60 };

const nameOf = (limiter: LimiterReference): string | undefined => (typeof limiter === 'string' ? limiter : undefined);

/**
 * A rate limiter for tests: it records hits, and allows them all until it is told to refuse.
 *
 * @example bootstrap(AppModule, { overrides: [{ provide: RateLimiter, useValue: new FakeRateLimiter() }] })
 */
export class FakeRateLimiter extends RateLimiter {
  /** `limiter` is undefined for a limit given in place. */
  readonly hits: { limiter: string | undefined; subject: LimitSubject; cost: number }[] = [];
  #refuses: (name: string | undefined) => boolean = () => false;

  constructor() {
    super({}, { open: async () => new MemoryStateStore() });
  }

  /** Refuses the hits of the named limiters from now on, or all hits. */
  refuse(...names: string[]): void {
    this.#refuses = (name) => names.length === 0 || names.includes(name!);
  }

  /** Allows all hits again. */
  allow(): void {
    this.#refuses = () => false;
  }

  override async hit(limiter: LimiterReference, subject: LimitSubject, cost = 1): Promise<RateLimitState> {
    return this.#record([nameOf(limiter)], subject, cost);
  }

  override async peek(limiter: LimiterReference, _subject: LimitSubject): Promise<RateLimitState> {
    return this.#refuses(nameOf(limiter)) ? REFUSED : UNLIMITED;
  }

  override async clear(_limiter: LimiterReference, _subject: LimitSubject): Promise<void> {}

  /** @internal */
  override async consume(rules: readonly Rule[], subject: LimitSubject, cost: number): Promise<RateLimitState> {
    return this.#record([...new Set(rules.map((rule) => rule.name))], subject, cost);
  }

  #record(names: (string | undefined)[], subject: LimitSubject, cost: number): RateLimitState {
    for (const limiter of names) this.hits.push({ limiter, subject, cost });
    return names.some(this.#refuses) ? REFUSED : UNLIMITED;
  }
}

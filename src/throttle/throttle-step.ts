import { ContextKey } from '../core/context/context.js';
import type { RequestContext } from '../http/request-context.js';
import type { Rule } from './limit.js';
import { tighter, tooManyRequests, UNLIMITED, type RateLimitState } from './rate-limit-state.js';
import type { RateLimiter } from './rate-limiter.js';
import type { RuleSource } from './throttle-options.js';

/** The tightest limit so far, since a request may be throttled both before and after its guard. */
const REPORTED = new ContextKey<RateLimitState>('rate limit');

/** Counts a request, and refuses it or sets its headers. */
export async function admit(
  context: RequestContext,
  limiter: RateLimiter,
  sources: readonly RuleSource[],
): Promise<void> {
  const rules: Rule[] = [];
  for (const source of sources) rules.push(...(typeof source === 'function' ? await source(context) : source));
  if (rules.length === 0) return;
  const state = await limiter.consume(rules, context, 1);
  if (!state.allowed) throw tooManyRequests(state);
  const { limit, remaining } = context.set(REPORTED, tighter(context.get(REPORTED) ?? UNLIMITED, state));
  if (limit === Infinity) return;
  context.response.setHeader('X-RateLimit-Limit', limit).setHeader('X-RateLimit-Remaining', remaining);
}

import { HttpException } from '../http/errors/http-exception.js';

/** Where a key stands. Of several limits, it describes the tightest. */
export interface RateLimitState {
  /** Whether the hit was within every limit; for `peek`, whether the next would be. */
  readonly allowed: boolean;
  readonly limit: number;
  readonly remaining: number;
  /** Seconds until the window ends, rounded up. */
  readonly resetsIn: number;
}

export const UNLIMITED: RateLimitState = { allowed: true, limit: Infinity, remaining: Infinity, resetsIn: 0 };

/** A refusal, else the one with less left, else the one that lasts longer. */
export function tighter(a: RateLimitState, b: RateLimitState): RateLimitState {
  if (a.allowed !== b.allowed) return a.allowed ? b : a;
  if (a.allowed && a.remaining !== b.remaining) return a.remaining < b.remaining ? a : b;
  return a.resetsIn >= b.resetsIn ? a : b;
}

export function tooManyRequests({ limit, remaining, resetsIn }: RateLimitState): HttpException {
  const seconds = Math.max(1, resetsIn);
  return new HttpException(429, 'Too many requests. Try again later.', {
    code: 'E_TOO_MANY_REQUESTS',
    details: { retry_after: seconds },
    headers: {
      'Retry-After': String(seconds),
      'X-RateLimit-Limit': String(limit),
      'X-RateLimit-Remaining': String(remaining),
      'X-RateLimit-Reset': String(Math.floor(Date.now() / 1000) + seconds),
    },
  });
}

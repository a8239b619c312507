export { FakeRateLimiter } from './fake-rate-limiter.js';
export type { Limit, Limiter, LimitOptions } from './limit.js';
export type { RateLimitState } from './rate-limit-state.js';
export { RateLimiter } from './rate-limiter.js';
export type { ThrottleOptions } from './throttle-options.js';
export { Throttle } from './throttle.decorator.js';
export { throttle } from './throttle.middleware.js';
export { ThrottleModule } from './throttle.module.js';

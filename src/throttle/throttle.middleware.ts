import type { RequestHandler } from 'express';
import type { Duration } from '../core/duration.js';
import { asMiddleware } from '../http/pipeline/middleware.js';
import type { RequestContext } from '../http/request-context.js';
import { toRules, type LimitOptions } from './limit.js';
import { RateLimiter } from './rate-limiter.js';
import { namedRules, THROTTLE_OPTIONS, type RuleSource } from './throttle-options.js';
import { admit } from './throttle-step.js';

const PLACE = 'throttle()';

/** Only patterns go in: with the path as it was sent, each spelling would get a counter of its own. */
function routePattern({ route, request }: RequestContext): string {
  if (route) return `${route.label} ${route.method} ${route.path}`;
  const plain = request.route as { path: unknown; methods: object } | undefined;
  return plain ? `${Object.keys(plain.methods).join()} ${String(plain.path)}` : '';
}

function middleware(sources: (context: RequestContext) => Promise<RuleSource[]> | RuleSource[]): RequestHandler {
  return asMiddleware({
    step: async (context) => admit(context, await context.make(RateLimiter), await sources(context)),
  });
}

/**
 * `@Throttle` as Express middleware. Equal limits on equal route patterns share a counter unless `scope` differs.
 *
 * @example router.post('/login', throttle(5, '1m'), login);
 */
export function throttle(limit: number, window: Duration, options?: LimitOptions & { scope?: string }): RequestHandler;
export function throttle(name: string, ...more: string[]): RequestHandler;
export function throttle(first: number | string, ...rest: unknown[]): RequestHandler {
  if (typeof first === 'string') {
    const names = [...new Set([first, ...rest].map(String))];
    return middleware(async (context) => {
      const options = await context.make(THROTTLE_OPTIONS);
      return names.map((name) => namedRules(options, name, PLACE));
    });
  }
  const [window, { scope, ...options } = {}] = rest as [Duration, (LimitOptions & { scope?: string })?];
  const rules = toRules({ ...options, limit: first, window }, PLACE, `middleware ${first}`);
  return middleware((context) => [
    rules.map((rule) => ({ ...rule, id: rule.id + JSON.stringify(scope ?? routePattern(context)) })),
  ]);
}

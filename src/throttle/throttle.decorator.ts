import type { Duration } from '../core/duration.js';
import { createRouteDecorator, type RouteDecorator } from '../http/decorators/annotations.js';
import type { Phase, Route } from '../http/routing/route.js';
import { toRules, type Limit, type LimitOptions } from './limit.js';
import { RateLimiter } from './rate-limiter.js';
import { namedRules, THROTTLE_OPTIONS, type RuleSource } from './throttle-options.js';
import { admit } from './throttle-step.js';

/** What all the `@Throttle`s of one route said. */
interface Declared {
  names: Set<string>;
  limits: Limit[];
}

async function addSteps(route: Route, { names, limits }: Declared): Promise<void> {
  const place = `@Throttle on ${route.label}`;
  const options = await route.module.make(THROTTLE_OPTIONS);
  const inline = toRules(limits, place, `route ${route.label} ${route.method} ${route.path}`);
  const sources = [inline, ...[...names].map((name) => namedRules(options, name, place))];
  route.facts.throttles.push(...names, ...inline.map((rule) => rule.description));

  const limiter = route.module.handle(RateLimiter, place);
  const fixed = sources.flatMap((source) => (typeof source === 'function' ? [] : source));
  const addStep = (phase: Phase, own: RuleSource[]): void => {
    if (!own.some((source) => typeof source === 'function' || source.length > 0)) return;
    route.addStep(phase, async (context) => admit(context, await limiter.get(), own));
  };
  addStep('admission', [fixed.filter((rule) => rule.beforeGuard)]);
  addStep('throttle', [
    fixed.filter((rule) => !rule.beforeGuard),
    ...sources.filter((source) => typeof source === 'function'),
  ]);
}

/**
 * Allows `limit` requests in each `window` to each route that it covers. It counts by address, before the guard,
 * unless `by` says otherwise.
 *
 * @example @Throttle(60, '1m', { by: 'user' })
 */
export function Throttle(limit: number, window: Duration, options?: LimitOptions): RouteDecorator;
/** Applies limiters that `ThrottleModule` names. */
export function Throttle(name: string, ...more: string[]): RouteDecorator;
export function Throttle(first: number | string, ...rest: unknown[]): RouteDecorator {
  return createRouteDecorator((route) => {
    const declared = route.shared(Throttle, () => {
      const all: Declared = { names: new Set(), limits: [] };
      route.afterDecorators(() => addSteps(route, all));
      return all;
    });
    if (typeof first === 'string') for (const name of [first, ...rest]) declared.names.add(String(name));
    else declared.limits.push({ ...(rest[1] as LimitOptions), limit: first, window: rest[0] as Duration });
  });
}

import type { Class } from '../../core/injection/token.js';
import { andThen } from '../../core/maybe-promise.js';
import type { Route } from '../../http/routing/route.js';
import { Gate } from '../gate.js';
import { enforce, type AccessRule } from './access-rule.js';

/** What a route's decorators ask of the gate. */
export interface RouteAccess {
  readonly rules: AccessRule[];
  /** The lists that it filters. */
  readonly lists: { ability: string; entity: Class }[];
}

const ACCESS = Symbol('access');

export function accessOf(route: Route): RouteAccess {
  return route.shared<RouteAccess>(ACCESS, () => ({ rules: [], lists: [] }));
}

/** All of a route's rules are decided in one step. */
export function addAccessRule(route: Route, rule: AccessRule): void {
  const { rules } = accessOf(route);
  if (rules.push(rule) > 1) return;
  const gate = route.module.handle(Gate, route.label);
  route.addStep('authorization', (context) => andThen(gate.get(), (ready) => enforce(ready, rules, context)));
}

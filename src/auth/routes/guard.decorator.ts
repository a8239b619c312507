import { lineage } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import { annotate, createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import type { Route } from '../../http/routing/route.js';
import { GuardRegistry } from '../guards/guard-registry.js';
import { accessStep, type Audience } from './access.js';
import { redirectGuest } from './challenge.js';

export interface GuardOptions {
  /** Lets guests through. */
  optional?: boolean;
}

interface Rule {
  /** Empty to keep those named further out. */
  guards: string[];
  audience: Audience;
  /** The class or method that the decorator stands on. */
  target: object;
  member: string | symbol | undefined;
}

export interface RouteAccess {
  readonly guards: readonly string[];
  readonly audience: Audience;
}

const RULE = Symbol('access rule');

function conflict(route: Route, problem: string): PosternError {
  return new PosternError('E_GUARD_CONFLICT', `${route.label} has ${problem}`);
}

/** The nearest decorator decides, and guards never add up: that would let in users whom one of them keeps out. */
export function accessOf(route: Route): RouteAccess | undefined {
  const rules = route.allMetadata<Rule>(RULE);
  const nearest = rules.at(-1);
  if (!nearest) return undefined;
  const beside = (rule: Rule): Rule[] =>
    rules.filter(({ target, member }) => target === rule.target && member === rule.member);
  const naming = rules.findLast(({ guards }) => guards.length > 0);
  if (naming && beside(naming).filter(({ guards }) => guards.length > 0).length > 1)
    throw conflict(route, "two decorators that name guards in one place. Name them in one: @Guard('api', 'web').");
  const opened = new Set(beside(nearest).flatMap(({ audience }) => (audience === 'users' ? [] : audience)));
  if (opened.size > 1) throw conflict(route, 'both @Guest() and @Public() or an optional guard. Remove one.');
  const access: RouteAccess = { guards: naming?.guards ?? [], audience: [...opened][0] ?? 'users' };
  if (nearest.member !== undefined) checkOverride(route, access, nearest, rules);
  return access;
}

/** A handler that is written in a guarded class looks guarded by it, so its parent's decorator must not quietly say otherwise. */
function checkOverride(route: Route, access: RouteAccess, nearest: Rule, rules: readonly Rule[]): void {
  const parent = nearest.target.constructor;
  const heirs = lineage(route.controller).filter((type) => type.prototype instanceof parent);
  if (!heirs.some((type) => Object.hasOwn(type.prototype as object, route.handlerName))) return;
  const ofClass = rules.findLast(({ target }) => heirs.some((type) => type === target));
  if (ofClass?.audience !== 'users') return;
  const strangers = ofClass.guards.length > 0 && access.guards.some((name) => !ofClass.guards.includes(name));
  if (access.audience === 'users' && !strangers) return;
  throw conflict(
    route,
    `a @Guard on its class, but overrides a method of ${parent.name} whose decorator admits others. Put @Guard(name), @Public() or @Guest() on the override.`,
  );
}

async function protect(route: Route): Promise<void> {
  const { guards: named, audience } = accessOf(route)!;
  route.facts.public = audience !== 'users';
  if (!route.module.has(GuardRegistry)) {
    if (audience === 'anyone' && named.length === 0) return;
    throw new PosternError(
      'E_UNKNOWN_GUARD',
      `${route.label} needs ${named.length > 0 ? `the guard '${named[0]}'` : 'a guard'}, but the application has none. Import AuthModule.forRoot({ guards }) in the root module.`,
    );
  }
  const registry = await route.module.make(GuardRegistry);
  const guards = named.length > 0 ? [...new Set(named)] : [registry.defaultName];
  route.facts.guards.push(...guards);
  route.recover(redirectGuest);
  for (const name of guards) await registry.mount(name, route);
  route.addStep('authentication', accessStep(registry, guards, audience));
}

const protectOnce = createRouteDecorator((route) => route.shared(RULE, () => protect(route)));

function rule(guards: string[], audience: Audience): RouteDecorator {
  return (target: object, member?: string | symbol): void => {
    for (const decorate of [annotate(RULE, { guards, audience, target, member } satisfies Rule), protectOnce])
      decorate(target, member as string, {});
  };
}

/**
 * Demands a user, from the first of the named guards that finds one; with no name, from the controller's
 * guards or the default one. On a method it replaces the controller's `@Guard` or `@Public`.
 */
export function Guard(...guards: string[] | [...string[], GuardOptions]): RouteDecorator {
  const last = guards.at(-1);
  const options = typeof last === 'object' && last !== null && !Array.isArray(last) ? last : undefined;
  // Anything else counts as a name, so that a mistake such as `undefined` stops the boot.
  return rule((options ? guards.slice(0, -1) : guards) as string[], options?.optional === true ? 'anyone' : 'users');
}

/** Opens a route to guests. Valid credentials still identify the user, by the route's guards or the default one. */
export function Public(): RouteDecorator {
  return rule([], 'anyone');
}

/** Admits guests alone, as judged by the named guards, else the controller's, else the default one. */
export function Guest(...guards: string[]): RouteDecorator {
  return rule(guards, 'guests');
}

import type { ModuleRef } from '../../core/injection/module-ref.js';
import type { Handle } from '../../core/injection/provider.js';
import type { AbstractClass, Class } from '../../core/injection/token.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import type { Recovery } from '../errors/error-handler.js';
import { ForbiddenException } from '../errors/http-exception.js';
import { middlewareLink, type MiddlewareEntry } from '../pipeline/middleware.js';
import type { RequestContext } from '../request-context.js';
import { JSON_TYPE, Reply } from '../responses/reply.js';
import type { Route } from '../routing/route.js';
import { annotate, annotationsOf, createRouteDecorator, type RouteDecorator } from './annotations.js';

/** An instance, or a class that the container builds on first use. The class need not be listed in a module. */
export type Enhancer<T extends object> = T | Class<T>;

export interface CanActivate {
  /** Only `true` lets the request in; anything else is a 403. */
  canActivate(context: RequestContext): MaybePromise<boolean>;
}

export interface Interceptor {
  /** `await next()` runs the handler and gives its result. What this returns is sent in its place. */
  intercept(context: RequestContext, next: () => Promise<unknown>): unknown;
}

export interface ExceptionFilter<E = unknown> {
  /** Returns a body or a `Reply`, throws another error, or returns nothing to leave the error to the next filter. */
  catch(error: E, context: RequestContext): unknown;
}

const CATCH = Symbol('catch');

export function enhancerHandle<T extends object>(
  enhancer: Enhancer<T>,
  method: keyof T & string,
  module: ModuleRef,
): Handle<T> {
  const isClass = typeof enhancer === 'function';
  const shape = (isClass ? enhancer.prototype : enhancer) as Partial<T> | undefined;
  if (typeof shape?.[method] !== 'function') {
    throw new PosternError(
      'E_INVALID_ENHANCER',
      `${isClass ? enhancer.name : `A value that is ${typeof enhancer}`}, used in ${module.name}, has no ${method}() method. Add it, or look for a circular file import.`,
    );
  }
  return isClass ? module.adopt(enhancer as Class<T>) : { get: () => enhancer };
}

export function addGuard(route: Route, guard: Enhancer<CanActivate>, module: ModuleRef): void {
  const handle = enhancerHandle(guard, 'canActivate', module);
  const check = (allowed: unknown): void => {
    if (allowed !== true) throw new ForbiddenException('This action is not allowed.');
  };
  route.addStep('guard', (context) =>
    andThen(handle.get(), (instance) => andThen(instance.canActivate(context), check)),
  );
}

export function addInterceptor(route: Route, interceptor: Enhancer<Interceptor>, module: ModuleRef): void {
  const handle = enhancerHandle(interceptor, 'intercept', module);
  route.wrap((context, next) => andThen(handle.get(), (instance) => instance.intercept(context, next)));
}

export function filterRecovery(filter: Enhancer<ExceptionFilter>, module: ModuleRef): Recovery {
  const handle = enhancerHandle(filter, 'catch', module);
  const type = (typeof filter === 'function' ? filter : filter.constructor) as AbstractClass;
  const caught = annotationsOf<AbstractClass[]>(type, undefined, CATCH).at(-1) ?? [];
  return async (error, context) => {
    if (caught.length > 0 && !caught.some((errorType) => error instanceof errorType)) return undefined;
    const result: unknown = await (await handle.get()).catch(error, context);
    if (result === undefined || result instanceof Reply || context.answered) return result;
    return context.send({
      status: context.status,
      type: JSON_TYPE,
      body: JSON.stringify(await context.serialize(result)),
    });
  };
}

/** Runs Express middleware, or classes with `use()`, before the guards. */
export function UseMiddleware(...middleware: MiddlewareEntry[]): RouteDecorator {
  return createRouteDecorator((route) => {
    for (const entry of middleware) route.addLink('middleware', middlewareLink(entry, route.module));
  });
}

/** Runs guard classes after `@Guard` has identified the user, and before any record is loaded. */
export function UseGuards(...guards: Enhancer<CanActivate>[]): RouteDecorator {
  return createRouteDecorator((route) => {
    for (const guard of guards) {
      addGuard(route, guard, route.module);
      route.facts.rules.push((typeof guard === 'function' ? guard : guard.constructor).name);
    }
  });
}

export function UseInterceptors(...interceptors: Enhancer<Interceptor>[]): RouteDecorator {
  return createRouteDecorator((route) =>
    interceptors.forEach((interceptor) => addInterceptor(route, interceptor, route.module)),
  );
}

/** The method's filters are asked first, then the controller's, then the global ones. */
export function UseFilters(...filters: Enhancer<ExceptionFilter>[]): RouteDecorator {
  return createRouteDecorator((route) =>
    filters.toReversed().forEach((filter) => route.recover(filterRecovery(filter, route.module))),
  );
}

/** Limits a filter to errors of these classes. With none, it gets every error. */
export function Catch(...errors: AbstractClass[]): ClassDecorator {
  return annotate(CATCH, errors);
}

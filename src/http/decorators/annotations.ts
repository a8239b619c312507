import { lineage, type AbstractClass } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import type { Route } from '../routing/route.js';

/** Works on a controller, a controller's parent class, or a handler. */
export type RouteDecorator = ClassDecorator & MethodDecorator;

/** Adds to a route at boot. Throwing stops the boot. */
export type RouteFeature = (route: Route) => MaybePromise<void>;

interface Annotation {
  member: string | symbol | undefined;
  key: unknown;
  value: unknown;
}

export const FEATURE = Symbol('feature');

/** By prototype, for the class and its methods alike. */
const annotations = new WeakMap<object, Annotation[]>();

export function annotate(key: unknown, value: unknown): RouteDecorator {
  return (target: object, member?: string | symbol): void => {
    const prototype = member === undefined ? (target as { prototype: object }).prototype : target;
    const all = annotations.get(prototype) ?? [];
    annotations.set(prototype, all);
    all.push({ member, key, value });
  };
}

export function ownAnnotations(type: AbstractClass): readonly Annotation[] {
  return annotations.get(type.prototype as object) ?? [];
}

/** Values from the classes, the most distant first, then from the method in each. Each place is read top to bottom. */
export function annotationsOf<T>(controller: AbstractClass, handlerName: string | undefined, key: unknown): T[] {
  const types = lineage(controller);
  const at = (member: string | undefined): T[] =>
    types.flatMap((type) =>
      ownAnnotations(type)
        .filter((annotation) => annotation.key === key && annotation.member === member)
        // Decorators are applied bottom to top.
        .reverse()
        .map((annotation) => annotation.value as T),
    );
  return handlerName === undefined ? at(undefined) : [...at(undefined), ...at(handlerName)];
}

/**
 * Makes a decorator that adds to each route it covers.
 *
 * @example const Audited = () => createRouteDecorator((route) => route.addStep('guard', audit));
 */
export function createRouteDecorator(feature: RouteFeature): RouteDecorator {
  return annotate(FEATURE, feature);
}

/** Stores a value that `context.route.metadata(key)` reads. */
export function SetMetadata(key: string | symbol, value: unknown): RouteDecorator {
  return annotate(key, value);
}

export interface MetadataDecorator<T> {
  (value: T): RouteDecorator;
  readonly key: symbol;
}

/** Makes a typed metadata decorator, which is also its own key: `context.route.metadata(Plan)`. */
export function createMetadataDecorator<T>(): MetadataDecorator<T> {
  const key = Symbol('metadata');
  return Object.assign((value: T) => annotate(key, value), { key });
}

/** Joins decorators into one, as if they were written top to bottom. */
export function applyDecorators(...decorators: (ClassDecorator | MethodDecorator)[]): RouteDecorator {
  return (target: object, member?: string | symbol, descriptor?: PropertyDescriptor): void => {
    for (const decorator of decorators.toReversed()) {
      const replacement = (decorator as MethodDecorator)(target, member as string, descriptor as PropertyDescriptor);
      if (descriptor && replacement) Object.assign(descriptor, replacement);
    }
  };
}

import { Injectable } from '../../core/injection/decorators.js';
import type { Scope } from '../../core/injection/provider.js';
import { lineage, type AbstractClass, type Class } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import { joinPaths } from '../routing/path.js';
import type { RouteDeclaration } from '../routing/route.js';
import { annotate, annotationsOf, ownAnnotations } from './annotations.js';

export interface ControllerOptions {
  path?: string;
  /** Replaces the global prefix for this controller; `false` drops it. */
  prefix?: string | false;
  scope?: Scope;
}

export interface RouteOptions {
  /** The name that `Urls.route` and `redirectToRoute` take. */
  name?: string;
}

export type VerbDecorator = (path?: string | readonly string[], options?: RouteOptions) => MethodDecorator;

interface Verb extends RouteOptions {
  method: string;
  path: string | readonly string[];
}

const CONTROLLER = Symbol('controller');
const VERB = Symbol('verb');

export function Controller(pathOrOptions: string | ControllerOptions = ''): ClassDecorator {
  const options = typeof pathOrOptions === 'string' ? { path: pathOrOptions } : pathOrOptions;
  return (target) => {
    Injectable(options.scope ? { scope: options.scope } : {})(target as unknown as AbstractClass);
    annotate(CONTROLLER, options)(target);
  };
}

function verb(method: string): VerbDecorator {
  return (path = '', options = {}) => annotate(VERB, { ...options, method, path } satisfies Verb);
}

export const Get = verb('GET');
export const Post = verb('POST');
/** `Post` under another name, for files with a `Post` entity. */
export const HttpPost = Post;
export const Put = verb('PUT');
export const Patch = verb('PATCH');
export const Delete = verb('DELETE');
export const Head = verb('HEAD');
export const Options = verb('OPTIONS');
export const All = verb('ALL');

/** The routes of a controller. A subclass that gives a method verbs of its own replaces the inherited ones. */
export function declaredRoutes(controller: Class, globalPrefix: string): RouteDeclaration[] {
  const options = annotationsOf<ControllerOptions>(controller, undefined, CONTROLLER).at(-1);
  if (!options) {
    throw new PosternError(
      'E_INVALID_CONTROLLER',
      `${controller.name} is listed under controllers but has no @Controller(). Add it.`,
    );
  }
  const handlers = new Map<string, Verb[]>();
  for (const type of lineage(controller)) {
    const own = new Map<string, Verb[]>();
    for (const { key, member, value } of ownAnnotations(type)) {
      if (key === VERB) own.set(String(member), [value as Verb, ...(own.get(String(member)) ?? [])]);
    }
    for (const [handlerName, verbs] of own) handlers.set(handlerName, verbs);
  }
  const prefix = joinPaths(options.prefix === false ? '' : (options.prefix ?? globalPrefix));
  return [...handlers].flatMap(([handlerName, verbs]) =>
    verbs.flatMap(({ method, path: paths, name }) =>
      [paths].flat().map((path) => ({
        method,
        prefix,
        ownPrefix: options.prefix !== undefined,
        path: joinPaths(options.path ?? '', path),
        name,
        controller,
        handlerName,
        metadata: <T>(key: unknown) => annotationsOf<T>(controller, handlerName, key),
      })),
    ),
  );
}

import type { ModuleRef } from '../../core/injection/module-ref.js';
import type { Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import type { Pipe } from '../decorators/parameters.js';
import type { Recovery } from '../errors/error-handler.js';
import type { HttpOptions } from '../http.module.js';
import { stepLink, type Link, type Step } from '../pipeline/chain.js';
import type { RequestContext } from '../request-context.js';
import { joinPaths, parameterNames } from './path.js';

/**
 * The stages before a handler, in order. `admission` is for checks that need no user, `authentication` for
 * `@Guard`, and `guard` for checks on the user that need no record.
 */
export const PHASES = [
  'middleware',
  'admission',
  'authentication',
  'guard',
  'throttle',
  'binding',
  'authorization',
  'validation',
] as const;

export type Phase = (typeof PHASES)[number];

/** Runs around the handler and the reading of its arguments. */
export type Wrapper = (context: RequestContext, next: () => Promise<unknown>) => unknown;

/** A route as its decorators declared it. */
export interface RouteDeclaration {
  /** In upper case; `ALL` for any. */
  readonly method: string;
  readonly prefix: string;
  /** Whether the controller replaced or dropped the global prefix. */
  readonly ownPrefix?: boolean;
  /** The controller's path and the handler's. */
  readonly path: string;
  readonly name?: string;
  readonly controller: Class;
  readonly handlerName: string;
  readonly version?: string;
  /** Lets routes share a method and path. Those with different keys are no duplicates; one without any is the fallback. */
  readonly constraint?: { readonly key: string; matches(context: RequestContext): boolean };
  /** The values stored under `key`: the parent class's first, the method's last. */
  metadata<T>(key: unknown): T[];
}

/** What decorators tell about a route, for boot checks, listings and API descriptions. */
export interface RouteFacts {
  /** The names given to `@Guard`. */
  readonly guards: string[];
  /** Whether guests are let in on purpose, as by `@Public()`. */
  public: boolean;
  /** Abilities and other access rules, readable by people: `update Post`, `role admin`. */
  readonly rules: string[];
  readonly throttles: string[];
  readonly inputs: { source: 'body' | 'query' | 'param' | 'header' | 'file'; name?: string; type: unknown }[];
}

/** One route. Decorators and plugins add to it at boot; requests only read it. */
export class Route {
  readonly method: string;
  /** The whole pattern, such as `/api/v1/posts/:post`. */
  readonly path: string;
  readonly name: string | undefined;
  readonly controller: Class;
  readonly handlerName: string;
  /** `PostController.update`, for messages. */
  readonly label: string;
  readonly paramNames: readonly string[];
  readonly facts: RouteFacts = { guards: [], public: false, rules: [], throttles: [], inputs: [] };
  /** Sent unless the request fails. */
  readonly headers = new Map<string, string>();
  status: number;
  envelope: boolean;
  version: string;

  /** @internal Whether the handler took `@Res()` and so may send the response itself. */
  handlerResponds = false;
  /** @internal Runs the handler inside its wrappers, and gives the result without sending it. Set once compiled. */
  invoke!: (context: RequestContext) => MaybePromise<unknown>;
  /** @internal */
  readonly wrappers: Wrapper[] = [];
  /** @internal */
  readonly recoveries: Recovery[] = [];
  /** @internal */
  readonly pipes: Pipe[] = [];
  /** @internal */
  readonly declaration: RouteDeclaration;
  readonly #links: { phase: Phase; link: Link }[] = [];
  readonly #finishers: (() => MaybePromise<void>)[] = [];
  #shared?: Map<unknown, unknown>;

  /** @internal */
  constructor(
    declaration: RouteDeclaration,
    /** The controller's module. */
    readonly module: ModuleRef,
    { envelope }: HttpOptions,
  ) {
    this.declaration = declaration;
    this.method = declaration.method;
    this.path = joinPaths(declaration.prefix, declaration.path);
    this.name = declaration.name;
    this.controller = declaration.controller;
    this.handlerName = declaration.handlerName;
    this.label = `${this.controller.name}.${this.handlerName}`;
    this.paramNames = parameterNames(this.path, this.label);
    this.status = this.method === 'POST' ? 201 : 200;
    this.envelope = Boolean(envelope);
    const configured = typeof envelope === 'object' ? envelope.version : undefined;
    this.version = declaration.version ?? configured ?? /\bv\d+\b/.exec(declaration.prefix)?.[0] ?? 'v1';
  }

  /** The nearest value stored under `key`: the method's, else the class's, else its parent's. */
  metadata<T>(key: string | symbol | { readonly key: symbol; (value: T): unknown }): T | undefined {
    return this.allMetadata(key).at(-1);
  }

  /** Every value stored under `key`, the method's last. */
  allMetadata<T>(key: string | symbol | { readonly key: symbol; (value: T): unknown }): T[] {
    return this.declaration.metadata<T>(typeof key === 'function' ? key.key : key);
  }

  /** Steps of one phase run in the order in which they were added. */
  addStep(phase: Phase, step: Step): void {
    this.addLink(phase, stepLink(step));
  }

  addLink(phase: Phase, link: Link): void {
    this.#links.push({ phase, link });
  }

  /** The first wrapper added is the outermost. */
  wrap(wrapper: Wrapper): void {
    this.wrappers.push(wrapper);
  }

  /** The last recovery added is asked first. */
  recover(recovery: Recovery): void {
    this.recoveries.unshift(recovery);
  }

  /** One value for this route that several decorators share. */
  shared<T>(key: unknown, create: () => T): T {
    this.#shared ??= new Map();
    if (!this.#shared.has(key)) this.#shared.set(key, create());
    return this.#shared.get(key) as T;
  }

  /** @internal The shared value, if any decorator made one. */
  find<T>(key: unknown): T | undefined {
    return this.#shared?.get(key) as T | undefined;
  }

  /** Runs once every decorator has had its say, so that their order cannot matter. */
  afterDecorators(finisher: () => MaybePromise<void>): void {
    this.#finishers.push(finisher);
  }

  /** @internal */
  async finish(): Promise<void> {
    while (this.#finishers.length > 0) await this.#finishers.shift()!();
  }

  /** @internal */
  orderedLinks(phases: readonly Phase[] = PHASES): Link[] {
    if (this.#links.length === 0) return [];
    return phases.flatMap((wanted) => this.#links.flatMap(({ phase, link }) => (phase === wanted ? link : [])));
  }
}

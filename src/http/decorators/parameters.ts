import type { MaybePromise } from '../../core/maybe-promise.js';
import type { RequestContext } from '../request-context.js';
import type { Route } from '../routing/route.js';
import { annotate, createRouteDecorator, type RouteDecorator } from './annotations.js';
import type { Enhancer } from './enhancers.js';

export interface ArgumentMetadata {
  type: 'body' | 'query' | 'param' | 'custom';
  /** The declared type of the parameter. */
  metatype?: unknown;
  /** The name given to the decorator. */
  data?: string;
}

export interface PipeTransform<T = unknown, R = unknown> {
  transform(value: T, metadata: ArgumentMetadata, context: RequestContext): MaybePromise<R>;
}

export type Pipe = Enhancer<PipeTransform>;

/** One parameter of a handler. */
export interface Parameter {
  readonly index: number;
  /** The declared type. It is undefined or `Object` where that is no class. */
  readonly type: unknown;
  /** `PostController.update (argument 2)`, for messages. */
  readonly place: string;
}

export type ArgumentReader = (context: RequestContext) => unknown;

export interface ParameterSource {
  /** Runs at boot, and returns what reads the argument from each request. */
  prepare(route: Route, parameter: Parameter): MaybePromise<ArgumentReader>;
  /** Present where pipes apply. They get what the reader gives: the global ones first, then the route's, then these. */
  piped?: Omit<ArgumentMetadata, 'metatype'> & { pipes: readonly Pipe[] };
  /** Whether `prepare` relies on the declared type, so that missing decorator metadata must stop the boot. */
  needsType?: boolean;
}

export const PARAMETER = Symbol('parameter');

export function parameterDecorator(source: ParameterSource): ParameterDecorator {
  return (prototype, member, index) => annotate(PARAMETER, { index, source })(prototype, member as string, {});
}

function isPipe(value: unknown): value is Pipe {
  const shape = (typeof value === 'function' ? value.prototype : value) as Partial<PipeTransform> | null | undefined;
  return typeof shape?.transform === 'function';
}

/**
 * Makes a parameter decorator that takes optional data, then pipes.
 *
 * @example const Language = createParamDecorator((_data, { request }) => request.acceptsLanguages()[0]);
 */
export function createParamDecorator<D = undefined>(
  read: (data: D, context: RequestContext) => unknown,
): (data?: D | Pipe, ...pipes: Pipe[]) => ParameterDecorator {
  return (first, ...rest) => {
    const [data, pipes] = isPipe(first) ? [undefined, [first, ...rest]] : [first, rest];
    return parameterDecorator({
      prepare: () => (context) => read(data as D, context),
      piped: { type: 'custom', data: typeof data === 'string' ? data : undefined, pipes },
    });
  };
}

/** Runs pipes on each `@Body`, `@Query`, `@Param` and custom argument. */
export function UsePipes(...pipes: Pipe[]): RouteDecorator {
  return createRouteDecorator((route) => void route.pipes.push(...pipes));
}

/** Express's request. */
export function Req(): ParameterDecorator {
  return parameterDecorator({ prepare: () => (context) => context.expose().req });
}

/**
 * Express's response. A handler that then returns nothing must send the response itself, unless `passthrough` is set.
 * A value that it returns is sent as usual.
 */
export function Res({ passthrough = false }: { passthrough?: boolean } = {}): ParameterDecorator {
  return parameterDecorator({
    prepare(route) {
      route.handlerResponds ||= !passthrough;
      return (context) => context.response;
    },
  });
}

/** The `RequestContext`. */
export function Ctx(): ParameterDecorator {
  return parameterDecorator({ prepare: () => (context) => context });
}

/** One request header, or all of them. */
export function Headers(name?: string): ParameterDecorator {
  const key = name?.toLowerCase();
  return parameterDecorator({
    prepare(route) {
      if (key === undefined) return ({ request }) => request.headers;
      route.facts.inputs.push({ source: 'header', name, type: String });
      return ({ request }) => request.headers[key];
    },
  });
}

/** The client's address, which honours `X-Forwarded-For` only from trusted proxies. */
export function Ip(): ParameterDecorator {
  return parameterDecorator({ prepare: () => (context) => context.request.ip });
}

import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import { Payload, Presentable, Reply } from '../../http/responses/reply.js';
import type { Route } from '../../http/routing/route.js';
import { invalidResource, Resource } from './resource.js';

export interface Returned {
  resource: Resource<object>;
  many: boolean;
}

const RETURNED = Symbol('returned');

export function returnedBy(route: Route): Returned | undefined {
  return route.find<Returned>(RETURNED);
}

function apply({ resource, many }: Returned, result: unknown, label: string): unknown {
  if (result == null || result instanceof Reply || result instanceof Presentable) return result;
  const { data, meta } = result instanceof Payload ? result : new Payload(result);
  if (typeof data !== 'object' || Array.isArray(data) !== many) {
    throw invalidResource(
      `${label} must return ${many ? 'an array or a page' : 'one record'}. @Returns(resource) is for one record, and @Returns([resource]) for many.`,
    );
  }
  return many ? resource.collection({ data: data as object[], meta }) : resource.make(data);
}

/**
 * Sends the handler's result through a resource, which also describes the response. The nearest one counts.
 *
 * @example @Returns([PostResource])
 */
export function Returns(shape: Resource<object> | readonly [Resource<object>]): RouteDecorator {
  const many = Array.isArray(shape);
  const resource: unknown = many ? shape[0] : shape;
  if (!(resource instanceof Resource))
    throw invalidResource(
      '@Returns takes what defineResource() gives. A circular file import may have left it undefined.',
    );
  return createRouteDecorator((route) => {
    const returned = route.shared(RETURNED, () => {
      // Innermost, so that no interceptor can wrap the record in something that escapes the allow-list.
      route.afterDecorators(() => route.wrap(async (_context, next) => apply(returned, await next(), route.label)));
      return {} as Returned;
    });
    Object.assign(returned, { resource, many });
  });
}

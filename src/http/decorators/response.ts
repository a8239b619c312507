import { validateHeaderName, validateHeaderValue } from 'node:http';
import { PosternError } from '../../core/postern-error.js';
import { createRouteDecorator, type RouteDecorator } from './annotations.js';

/** Sets the status of a successful response. The default is 201 for POST and 200 otherwise. */
export function HttpCode(status: number): RouteDecorator {
  return createRouteDecorator((route) => {
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw new PosternError(
        'E_INVALID_ROUTE',
        `@HttpCode(${status}) on ${route.label} is no status. Give one from 200 to 599.`,
      );
    }
    route.status = status;
  });
}

/** Sets a header on successful responses. */
export function Header(name: string, value: string): RouteDecorator {
  validateHeaderName(name);
  validateHeaderValue(name, value);
  return createRouteDecorator((route) => void route.headers.set(name, value));
}

/** Turns the success envelope on or off for a controller or route. */
export function Envelope(enabled = true): RouteDecorator {
  return createRouteDecorator((route) => void (route.envelope = enabled));
}

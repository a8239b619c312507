import { PosternError } from '../../core/postern-error.js';
import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import type { Route } from '../../http/routing/route.js';
import { parseDate } from '../../validation/engine/scalars.js';

export interface DeprecatedOptions {
  /** When it was or will be deprecated: a `Date` or ISO 8601 text. */
  since: Date | string;
  /** When it will stop answering. */
  sunset?: Date | string;
  /** The URL of a page that says what to use. */
  link?: string;
}

interface Deprecation {
  since: Date;
  sunset?: Date;
  link?: string;
}

const DEPRECATION = Symbol('deprecation');

export function deprecationOf(route: Route): Deprecation | undefined {
  return route.find<Deprecation>(DEPRECATION);
}

function read({ since, sunset, link }: DeprecatedOptions, route: Route): Deprecation {
  const [start, end] = [since, sunset ?? since].map((date) => (typeof date === 'string' ? parseDate(date) : date));
  if (start && end && start <= end && /^[!-;=?-~]*$/.test(link ?? ''))
    return { since: start, sunset: sunset === undefined ? undefined : end, link };
  throw new PosternError(
    'E_INVALID_DEPRECATION',
    `@Deprecated on ${route.label} needs \`since\` as an ISO date, a \`sunset\` that is not before it, and a \`link\` that is an encoded URL.`,
  );
}

/** Sends `Deprecation` (RFC 9745) and `Sunset` (RFC 8594), with errors too. The nearest one counts. */
export function Deprecated(options: DeprecatedOptions): RouteDecorator {
  return createRouteDecorator((route) => {
    const deprecation = route.shared(DEPRECATION, () => {
      route.addStep('middleware', ({ response }) => {
        const { since, sunset, link } = deprecation;
        response.setHeader('Deprecation', `@${Math.floor(since.getTime() / 1000)}`);
        if (sunset) response.setHeader('Sunset', sunset.toUTCString());
        if (link) response.append('Link', `<${link}>; rel="deprecation"`);
      });
      return {} as Deprecation;
    });
    Object.assign(deprecation, read(options ?? {}, route));
  });
}

import { toMilliseconds, type Duration } from '../../core/duration.js';
import { PosternError } from '../../core/postern-error.js';
import { createRouteDecorator, type RouteDecorator } from '../../http/decorators/annotations.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Route } from '../../http/routing/route.js';

export interface CacheControlOptions {
  maxAge?: Duration;
  /** Lets shared caches keep what guests get. A user's response is private even so. */
  public?: boolean;
  /** `s-maxage`, with `public`. */
  sharedMaxAge?: Duration;
  staleWhileRevalidate?: Duration;
  noCache?: boolean;
  noStore?: boolean;
  mustRevalidate?: boolean;
  immutable?: boolean;
}

const CACHE_CONTROL = Symbol('cache control');

export function varyByViewer({ response }: RequestContext): void {
  response.vary('Authorization').vary('Cookie');
}

function directives(options: CacheControlOptions, shared: boolean): string {
  const timed = (name: string, duration?: Duration): string | false =>
    duration !== undefined && `${name}=${Math.floor(toMilliseconds(duration, `@CacheControl's ${name}`) / 1000)}`;
  return [
    shared ? 'public' : 'private',
    options.noStore && 'no-store',
    options.noCache && 'no-cache',
    timed('max-age', options.maxAge),
    shared && timed('s-maxage', options.sharedMaxAge),
    timed('stale-while-revalidate', options.staleWhileRevalidate),
    options.mustRevalidate && 'must-revalidate',
    options.immutable && 'immutable',
  ]
    .filter(Boolean)
    .join(', ');
}

function isAnonymous({ user, request: { headers }, response }: RequestContext): boolean {
  return (
    !user && headers.authorization === undefined && headers.cookie === undefined && !response.hasHeader('Set-Cookie')
  );
}

function addHeader(route: Route, options: CacheControlOptions): void {
  const { guards, rules, public: open } = route.facts;
  if (options.public && !open && guards.length + rules.length > 0) {
    throw new PosternError(
      'E_PUBLIC_CACHE',
      `${route.label} is guarded, so a shared cache must not keep its responses. Remove \`public\`, or add @Public().`,
    );
  }
  const [own, shared] = [directives(options, false), directives(options, true)];
  route.headers.set('Cache-Control', own);
  route.addStep('validation', (context) => {
    varyByViewer(context);
    // Decided last, since the handler may be the first to ask for the user.
    if (options.public) {
      context.onSend(() => {
        if (context.response.getHeader('Cache-Control') === own && isAnonymous(context))
          context.response.setHeader('Cache-Control', shared);
      });
    }
  });
}

/** Sets `Cache-Control` on the successful responses of GET routes. It is private unless it says otherwise. */
export function CacheControl(options: CacheControlOptions): RouteDecorator {
  return createRouteDecorator((route) => {
    if (route.method !== 'GET' && route.method !== 'HEAD') return;
    const nearest = route.shared(CACHE_CONTROL, () => {
      route.afterDecorators(() => addHeader(route, nearest.options));
      return { options };
    });
    nearest.options = options;
  });
}

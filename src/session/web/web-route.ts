import type { RequestHandler } from 'express';
import { AuthState } from '../../auth/auth-state.js';
import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import { PosternError } from '../../core/postern-error.js';
import { bodyReader } from '../../http/body/body-reader.js';
import { bodyFormat } from '../../http/body/content-type.js';
import { createRouteDecorator, SetMetadata, type RouteDecorator } from '../../http/decorators/annotations.js';
import { HTTP_OPTIONS } from '../../http/http.module.js';
import { compose, stepLink, type Link } from '../../http/pipeline/chain.js';
import { asMiddleware } from '../../http/pipeline/middleware.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Route } from '../../http/routing/route.js';
import { checkCsrf, checkUploadCsrf } from '../csrf/csrf-check.js';
import { overrideMethod } from '../forms/method-override.js';
import { WebRequest } from './web-request.js';
import { WebSettings } from './web-settings.js';

const WITHOUT_CSRF = Symbol('without CSRF');
const MOUNT = Symbol('web route');

interface Mount {
  settings?: WebSettings;
  explicit: boolean;
}

export function webSettings(module: ModuleRef, neededBy: string): Promise<WebSettings> {
  if (module.has(WebSettings)) return module.make(WebSettings);
  throw new PosternError(
    'E_NO_SESSION_MODULE',
    `${neededBy} needs sessions. Import SessionModule.forRoot() from 'postern/session' in the root module.`,
  );
}

/** Has a page that names no guard use a session guard, also where the default guard is the API's. */
async function preferSessionGuard(context: RequestContext, { guards }: WebSettings): Promise<void> {
  const [first] = guards;
  if (first === undefined || context.user) return;
  const state = AuthState.of(context, await context.make(GuardRegistry));
  if (!state.guards.some((name) => guards.has(name))) state.use([first]);
}

/** Makes `route` a web route. */
export async function mountWeb(route: Route, explicit: boolean): Promise<void> {
  const mount = route.shared<Mount>(MOUNT, () => ({ explicit }));
  mount.explicit ||= explicit;
  if (mount.settings) return;
  const settings = (mount.settings = await webSettings(route.module, route.label));
  const exempt = route.metadata(WITHOUT_CSRF) === true;
  route.addStep('middleware', (context) => {
    WebRequest.of(context, settings).explicit ||= mount.explicit;
    return route.facts.guards.length === 0 ? preferSessionGuard(context, settings) : undefined;
  });
  route.afterDecorators(() => {
    route.addStep('authentication', (context) => checkCsrf(WebRequest.of(context, settings), exempt, true));
    route.addStep('validation', (context) => checkUploadCsrf(WebRequest.of(context, settings)));
  });
}

export function isWebRoute(route: Route): boolean {
  return route.shared<Mount>(MOUNT, () => ({ explicit: false })).settings !== undefined;
}

/** Starts a web request on a plain router. That runs before bodies are read, and a form holds the CSRF token. */
export function routerLink(settings: WebSettings): Link {
  return (next) => async (context) => {
    WebRequest.of(context, settings);
    const { request } = context;
    if (request.body !== undefined || bodyFormat(request) !== 'form') return next(context);
    return bodyReader((await context.make(HTTP_OPTIONS)).limits)(next)(context);
  };
}

/** Gives routes that name no session guard a session, CSRF protection, and redirects for failed forms. */
export function Web(): RouteDecorator {
  return createRouteDecorator((route) => mountWeb(route, true));
}

/** Lets other sites post to a web route. The handler must then prove the sender itself. */
export function WithoutCsrf(): RouteDecorator {
  return SetMetadata(WITHOUT_CSRF, true);
}

/** `@Web()` for a plain Express router. It also reads a form's body, and honours its `_method`. */
export function web({ csrf = true }: { csrf?: boolean } = {}): RequestHandler {
  return asMiddleware({
    link: (next) => async (context) => {
      const settings = await webSettings(context.kernel.main.root, 'web()');
      const admit = stepLink(async () => {
        const request = WebRequest.of(context, settings);
        request.explicit = true;
        overrideMethod(context);
        await preferSessionGuard(context, settings);
        await checkCsrf(request, csrf === false);
      });
      return compose([routerLink(settings), admit], next)(context);
    },
  });
}

import type { HttpException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';
import { redirect } from '../../http/responses/redirect.js';
import type { Reply } from '../../http/responses/reply.js';
import { Urls } from '../../http/routing/urls.js';
import { previousPage } from '../forms/redirects.js';
import { INTENDED } from '../state/session-keys.js';
import { isNavigation } from '../web/client-kind.js';
import { localPath } from '../web/local-url.js';
import { WebRequest } from '../web/web-request.js';

export interface GuardRoutes {
  /** Where a guest is sent: a route's name, a path or a URL. Default: the route named `login`, else `/login`. */
  loginRoute?: string;
  /** Where `@Guest()` sends a user. Default: the route named `home`, else `/`. */
  homeRoute?: string;
}

async function urlOf(context: RequestContext, given: string | undefined, name: string, path: string): Promise<string> {
  const urls = await context.make(Urls);
  if (given === undefined) return urls.has(name) ? urls.route(name) : path;
  return given.includes('/') ? given : urls.route(given);
}

/** A page that redirected to itself would do so for ever. */
function unlessHere({ request }: RequestContext, url: string): Reply | undefined {
  return request.method === 'GET' && request.originalUrl.split('?')[0] === url ? undefined : redirect(url);
}

export async function toLogin(context: RequestContext, guard: string, routes: GuardRoutes): Promise<Reply | undefined> {
  const web = WebRequest.find(context);
  // Other 401s, such as that for a wrong password, have something to tell.
  const needsLogin = ['E_UNAUTHENTICATED', 'E_UNAUTHORIZED'].includes((context.error as HttpException).code);
  web?.settle();
  if (!web?.wantsHtml || web.isTokenRequest || !needsLogin) return undefined;
  const { request } = context;
  const reply = unlessHere(context, await urlOf(context, routes.loginRoute, 'login', '/login'));
  if (!reply || !isNavigation(request)) return reply;
  web.formToken ??= (request.body as { _token?: unknown } | undefined)?._token;
  const wanted = request.method === 'GET' ? localPath(request.originalUrl) : await previousPage(web);
  if (wanted) web.session.set(INTENDED + guard, wanted);
  return reply;
}

export async function toHome(context: RequestContext, routes: GuardRoutes): Promise<Reply | undefined> {
  if (!WebRequest.find(context)?.wantsHtml) return undefined;
  return unlessHere(context, await urlOf(context, routes.homeRoute, 'home', '/'));
}

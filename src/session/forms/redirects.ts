import { AuthState } from '../../auth/auth-state.js';
import type { RequestContext } from '../../http/request-context.js';
import { redirect } from '../../http/responses/redirect.js';
import { Reply } from '../../http/responses/reply.js';
import { pageOfToken } from '../csrf/csrf-token.js';
import { INTENDED, PREVIOUS } from '../state/session-keys.js';
import { localPath, refererPath } from '../web/local-url.js';
import { WebRequest } from '../web/web-request.js';

class WebRedirect extends Reply {
  constructor(
    private readonly name: string,
    private readonly target: (web: WebRequest) => Promise<string>,
  ) {
    super();
  }

  async send(context: RequestContext): Promise<void> {
    return redirect(await this.target(WebRequest.require(context, this.name))).send(context);
  }
}

/** The page of this application that the request came from, if that is known. */
export async function previousPage(web: WebRequest): Promise<string | undefined> {
  return (
    localPath(pageOfToken(web.formToken)) ??
    refererPath(web.context.request) ??
    localPath((await web.load()).get(PREVIOUS))
  );
}

/** Redirects to the page that the request came from, which is never on another site. */
export function back(fallback = '/'): Reply {
  return new WebRedirect('back()', async (web) => (await previousPage(web)) ?? fallback);
}

/** After a login, redirects to the page that the guest was turned away from. */
export function redirectIntended(fallback = '/'): Reply {
  return new WebRedirect('redirectIntended()', async (web) => {
    const session = await web.load();
    const key = intendedKey(web);
    const intended = localPath(session.get(key));
    if (intended) session.set(key, undefined);
    return intended ?? fallback;
  });
}

/** Each guard has an intended URL of its own, so that a visit to the admin area does not follow a customer's login. */
export function intendedKey({ signedInWith, context, settings }: WebRequest): string {
  const candidates = [signedInWith, context.guard, ...(AuthState.find(context)?.guards ?? []), ...settings.guards];
  return INTENDED + (candidates.find((name) => settings.guards.has(name ?? '')) ?? '');
}

import type { RequestContext } from '../request-context.js';
import { Urls, type UrlParameters } from '../routing/urls.js';
import { Reply } from './reply.js';

type RedirectStatus = 301 | 302 | 303 | 307 | 308;

class Redirect extends Reply {
  constructor(
    private readonly target: (context: RequestContext) => Promise<string> | string,
    private readonly status: RedirectStatus | undefined,
  ) {
    super();
  }

  async send(context: RequestContext): Promise<void> {
    context.response.location(await this.target(context));
    // After a 302 a client may repeat a PUT, PATCH or DELETE at the new address.
    const usual = ['GET', 'HEAD', 'POST'].includes(context.request.method) ? 302 : 303;
    return context.send({ status: this.status ?? usual });
  }
}

/** Redirects to `url`. Check it first if it comes from the client. */
export function redirect(url: string, status?: RedirectStatus): Reply {
  return new Redirect(() => url, status);
}

export function redirectToRoute(name: string, parameters?: UrlParameters, status?: RedirectStatus): Reply {
  return new Redirect(async (context) => (await context.make(Urls)).route(name, parameters), status);
}

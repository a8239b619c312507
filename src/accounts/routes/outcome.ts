import { currentRequest, type RequestContext } from '../../http/request-context.js';
import { Presentable, type Reply } from '../../http/responses/reply.js';
import { back } from '../../session/forms/redirects.js';
import { Session } from '../../session/session.js';
import { WebRequest } from '../../session/web/web-request.js';

/** Whether the request has a session: a browser's does, and so does a script's on a web route. */
export function hasSession(context = currentRequest()): boolean {
  return WebRequest.find(context)?.isTokenRequest === false;
}

/** Whether to answer with pages and redirects. */
export function isBrowser(context = currentRequest()): boolean {
  return hasSession(context) && WebRequest.find(context)!.wantsHtml;
}

interface OutcomeParts {
  /** For a client that gets JSON. */
  data?: unknown;
  /** What the next page says. */
  status?: string;
  /** For the next page to show once. */
  secret?: { name: string; value: unknown };
  /** Where a browser goes. Default: back to the form. */
  to?: () => Reply;
}

class Outcome extends Presentable {
  constructor(private readonly parts: OutcomeParts) {
    super();
  }

  async present(context: RequestContext): Promise<unknown> {
    const { data, status, secret, to = back } = this.parts;
    if (!isBrowser(context)) return data;
    const session = await context.make(Session);
    if (status !== undefined) session.flash('status', status);
    // Not flashed, since every page is given what is.
    if (secret) session.put(`accounts.${secret.name}`, secret.value);
    return to();
  }
}

/** The end of a flow: a redirect for a browser, and JSON for any other client. */
export function outcome(parts: OutcomeParts): Presentable {
  return new Outcome(parts);
}

/** The secret of the last outcome, which is then forgotten. */
export async function pullSecret<T>(name: string): Promise<T | null> {
  return (await (await currentRequest()!.make(Session)).pull<T>(`accounts.${name}`)) ?? null;
}

import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import type { RequestContext } from '../http/request-context.js';
import { maskedToken } from '../session/csrf/csrf-token.js';
import { CSRF } from '../session/state/session-keys.js';
import { randomToken } from '../session/state/session-records.js';
import type { WebSettings } from '../session/web/web-settings.js';
import { cookieHeader, keepCookies } from './cookie-store.js';

/**
 * The token that a page would have given the holder of these cookies, starting their session if they have none.
 * It reads the store, because a request for a page would spend flash data and count against limits.
 */
export async function csrfTokenFor(cookies: Map<string, string>, { jar, records }: WebSettings): Promise<string> {
  const request = Object.assign(new IncomingMessage(new Socket()), { headers: { cookie: cookieHeader(cookies) } });
  const id = jar.read(request, jar.sessionName);
  const known = id === undefined ? undefined : (await records.read(id))?.values[CSRF];
  if (typeof known === 'string') return maskedToken(known);

  const secret = randomToken();
  const response = new ServerResponse(request);
  jar.write({ response } as RequestContext, jar.sessionName, (await records.create({ [CSRF]: secret })).id);
  keepCookies(cookies, response.getHeader('Set-Cookie'));
  return maskedToken(secret);
}

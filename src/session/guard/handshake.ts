import type { IncomingMessage } from 'node:http';
import type { Context } from '../../core/context/context.js';
import { HTTP_OPTIONS } from '../../http/http.module.js';
import { isOwnOrigin } from '../../http/own-origin.js';
import type { Values } from '../state/session-records.js';
import type { WebSettings } from '../web/web-settings.js';

/**
 * The session of a request that no route handles, such as a socket's handshake, for reading alone.
 * Any page can open a socket with the user's cookies, and it has no CSRF token, so its origin must be ours.
 */
export async function handshakeSession(
  request: IncomingMessage,
  context: Context,
  settings: WebSettings,
): Promise<Values | undefined> {
  const { jar, records } = settings;
  const id = jar.read(request, jar.sessionName);
  if (id === undefined) return undefined;
  const appUrl = (await context.make(HTTP_OPTIONS)).url ?? context.kernel.environment.get('APP_URL');
  if (!isOwnOrigin(request, settings.trustedOrigins, appUrl)) return undefined;
  return (await records.read(id))?.values;
}

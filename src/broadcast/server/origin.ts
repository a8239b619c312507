import type { IncomingMessage } from 'node:http';
import { isOwnOrigin } from '../../http/own-origin.js';

/**
 * Whether a page on another origin made the browser send its user's credentials. WebSockets know no same-origin
 * policy, so that page could listen as the user. A token that the client gives by itself is no such risk.
 */
export function borrowsCredentials(request: IncomingMessage, allowed: readonly string[], appUrl?: string): boolean {
  const { cookie, authorization } = request.headers;
  if (cookie === undefined && (authorization === undefined || /^bearer /i.test(authorization))) return false;
  return !isOwnOrigin(request, allowed, appUrl);
}

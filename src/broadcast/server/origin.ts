import type { IncomingMessage } from 'node:http';

/**
 * Whether a page on another origin made the browser send its user's credentials. WebSockets know no same-origin
 * policy, so that page could listen as the user. A token that the client gives by itself is no such risk.
 */
export function borrowsCredentials({ headers }: IncomingMessage, allowed: readonly string[], appUrl?: string): boolean {
  const { origin, host, cookie, authorization } = headers;
  if (cookie === undefined && (authorization === undefined || /^bearer /i.test(authorization))) return false;
  // Browsers leave the origin out of a plain GET, and other clients out of everything.
  if (origin === undefined) return (headers['sec-fetch-site'] ?? 'same-origin') !== 'same-origin';
  const own = appUrl !== undefined && URL.canParse(appUrl) ? new URL(appUrl).origin : undefined;
  if (origin === own || allowed.includes(origin) || origin === `https://${host}`) return false;
  return origin !== `http://${host}` || own?.startsWith('https:') === true;
}

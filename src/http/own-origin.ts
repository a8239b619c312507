import type { IncomingMessage } from 'node:http';

/**
 * Whether a request comes from a page of this application or of an `allowed` origin, or from no page at all.
 * A page served over plain HTTP is not that of an application whose `appUrl` is HTTPS, whatever its host.
 */
export function isOwnOrigin({ headers }: IncomingMessage, allowed: Iterable<string>, appUrl?: string): boolean {
  const { origin, host } = headers;
  // Browsers leave the origin out of a plain GET, and other clients out of everything.
  if (origin === undefined) return (headers['sec-fetch-site'] ?? 'same-origin') === 'same-origin';
  const own = appUrl !== undefined && URL.canParse(appUrl) ? new URL(appUrl).origin : undefined;
  if (origin === own || [...allowed].includes(origin) || origin === `https://${host}`) return true;
  return origin === `http://${host}` && own?.startsWith('https:') !== true;
}

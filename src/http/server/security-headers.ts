import type { IncomingMessage, ServerResponse } from 'node:http';
import helmet, { type HelmetOptions } from 'helmet';
import type { Link } from '../pipeline/chain.js';
import { expressLink } from '../pipeline/middleware.js';

function holdsFunction(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'function';
  return (value instanceof Set ? [...value] : Object.values(value)).some(holdsFunction);
}

/** Asks helmet for its headers once. Only options that compute a value for each request, such as a nonce, run it every time. */
export function securityHeaders(
  given: HelmetOptions | false | undefined,
  production: boolean,
): { fixed: string[]; links: Link[] } {
  if (given === false) return { fixed: [], links: [] };
  // Development is served over plain HTTP, where upgrading requests would break forms and styles.
  const defaults = production ? {} : { contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } };
  const middleware = helmet({ ...defaults, ...given } as HelmetOptions);
  if (holdsFunction(given)) return { fixed: [], links: [expressLink(middleware)] };

  const fixed: string[] = [];
  const recorder = { setHeader: (name: string, value: string) => fixed.push(name, value), removeHeader: () => {} };
  middleware({} as IncomingMessage, recorder as unknown as ServerResponse, (error) => {
    if (error) throw error as Error;
  });
  return { fixed, links: [] };
}

import type supertest from 'supertest';
import type { Kernel } from '../core/kernel.js';
import { WebSettings } from '../session/web/web-settings.js';
import { Cast, type Actors } from './actors.js';
import { cookieHeader, keepCookies } from './cookie-store.js';
import { csrfTokenFor } from './csrf-tokens.js';

export interface ActingOptions {
  /** Limits the user as a token with these abilities would. Default: no limit. */
  abilities?: readonly string[];
}

/** A supertest agent that stands for one browser or API client. */
export interface TestClient extends supertest.Agent {
  /** By name, as they were sent. */
  readonly cookies: Map<string, string>;
  /** Signs this client in on a guard, by default the application's default one. Its other guards keep their users. */
  actingAs(user: object, guard?: string, options?: ActingOptions): this;
  /** Stops this client adding CSRF tokens. */
  withoutCsrf(): this;
  /** The headers that make another connection, such as a socket, count as this client. */
  credentials(): Record<string, string>;
}

/** What superagent's types leave out. */
type Request = supertest.Request & { _data?: unknown };

function needsToken(request: Request): boolean {
  if (['GET', 'HEAD', 'OPTIONS'].includes(request.method)) return false;
  // Any right token passes, so one of ours would hide the wrong one that a test sends on purpose.
  const body =
    typeof request._data === 'string' ? Object.fromEntries(new URLSearchParams(request._data)) : request._data;
  return !('_token' in Object(body)) && !request.get('X-XSRF-TOKEN') && !request.get('X-CSRF-TOKEN');
}

/** Holds a request back until `prepare` is done, and fails it with that error. */
function beforeSending(request: Request, prepare: () => Promise<void>): void {
  const end = request.end.bind(request);
  request.end = (callback) => {
    request.end = end;
    prepare()
      .then(() => end(callback))
      .catch((error: unknown) => callback?.(error, undefined as never));
    return request;
  };
}

/** @internal */
export function createClient(agent: supertest.Agent, kernel: Kernel, actors: Actors): TestClient {
  const cookies = new Map<string, string>();
  const cast = new Cast();
  let csrf = kernel.main.root.has(WebSettings);
  // Parallel first requests must share one session.
  let lastToken: Promise<unknown> = Promise.resolve();
  const nextToken = (): Promise<string> => {
    const token = lastToken.then(async () => csrfTokenFor(cookies, await kernel.make(WebSettings)));
    lastToken = token.catch(() => {});
    return token;
  };

  agent.use((request: Request) => {
    const { origin } = new URL(request.url);
    const isOurs = (): boolean => new URL(request.url).origin === origin;
    let own: string | undefined;
    // The agent's own jar keeps cookies that Max-Age has ended, and withholds Secure ones from loopback.
    const attach = (): void => {
      request.cookies = '';
      const header = isOurs() ? [own, cookieHeader(cookies)].filter(Boolean).join('; ') : '';
      if (header) request.set('Cookie', header);
      else request.unset('Cookie');
    };
    const keep = ({ headers }: supertest.Response): void => {
      if (isOurs()) keepCookies(cookies, headers['set-cookie']);
    };
    request.set(cast.headers).on('response', keep).on('pre-redirect', keep).on('redirect', attach);
    beforeSending(request, async () => {
      await kernel.run(() => Promise.all([...cast.actors.values()].map((actor) => actor.signIn())));
      own = request.get('Cookie');
      if (csrf && !own && needsToken(request)) request.set('X-XSRF-TOKEN', await kernel.run(nextToken));
      attach();
    });
  });

  const client: TestClient = Object.assign(agent, {
    cookies,
    actingAs(user: object, guard?: string, options?: ActingOptions) {
      actors.add(cast, user, guard, options?.abilities);
      return client;
    },
    withoutCsrf() {
      csrf = false;
      return client;
    },
    credentials: () => ({ ...cast.headers, ...(cookies.size > 0 && { cookie: cookieHeader(cookies) }) }),
  });
  return client;
}

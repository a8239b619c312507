import { AuthState } from '../../auth/auth-state.js';
import { ContextKey } from '../../core/context/context.js';
import { PosternError } from '../../core/postern-error.js';
import type { RequestContext } from '../../http/request-context.js';
import { SessionState } from '../state/session-state.js';
import { wantsHtml } from './client-kind.js';
import { SessionCommit } from './session-commit.js';
import type { WebSettings } from './web-settings.js';

const WEB = new ContextKey<WebRequest>('web');

export function notWeb(what: string): PosternError {
  return new PosternError(
    'E_NOT_A_WEB_ROUTE',
    `${what} needs a session, and this request has none. Give the route @Web() or a session guard, or the router web().`,
  );
}

/** A request to a web route. It costs nothing until something asks for `session`. */
export class WebRequest {
  /** Whether `@Web()` or `web()` asked for a session, whichever guard identifies the user. */
  explicit = false;
  /** Whether the request may change things: its method is safe, its token is right, or its route is exempt. */
  trusted = false;
  /** The `_token` field, which is taken out of the body. */
  formToken: unknown;
  /** The guard that signed a user in during this request. */
  signedInWith: string | undefined;
  /** Whether a token, and no cookie, speaks for this request to a mixed route. */
  isTokenRequest = false;
  #commit: SessionCommit | undefined;
  #settled = false;

  private constructor(
    readonly context: RequestContext,
    readonly settings: WebSettings,
  ) {}

  static find(context: RequestContext | undefined): WebRequest | undefined {
    return context?.get(WEB);
  }

  static require(context: RequestContext | undefined, what: string): WebRequest {
    const web = WebRequest.find(context);
    if (web) return web;
    throw notWeb(what);
  }

  static of(context: RequestContext, settings: WebSettings): WebRequest {
    return context.get(WEB) ?? context.set(WEB, new WebRequest(context, settings));
  }

  get commit(): SessionCommit {
    if (this.#commit) return this.#commit;
    const { jar, records } = this.settings;
    const session = new SessionState(records, () => jar.read(this.context.request, jar.sessionName));
    return (this.#commit = new SessionCommit(this.context, session, jar, () => this.settle()));
  }

  get session(): SessionState {
    return this.commit.session;
  }

  /** Whether the route also takes a guard that needs no cookie, as `@Guard('api', 'web')` does. */
  get isMixed(): boolean {
    const guards = this.context.route?.facts.guards ?? AuthState.find(this.context)?.guards ?? [];
    return !this.explicit && guards.some((name) => !this.settings.guards.has(name));
  }

  get identifiedByCookie(): boolean {
    return this.settings.guards.has(this.context.guard ?? '');
  }

  get wantsHtml(): boolean {
    return wantsHtml(this.context.request, !this.isMixed);
  }

  async load(): Promise<SessionState> {
    await this.session.load();
    return this.session;
  }

  /** Once the guards have looked: a token's request to a mixed route has no session and gets no cookie. */
  settle(): void {
    if (this.#settled) return;
    this.#settled = true;
    if (!this.isMixed || this.identifiedByCookie) return;
    const { guard, request } = this.context;
    // A browser sends Basic credentials by itself, to a site behind a password for one.
    this.isTokenRequest = guard !== undefined || !/^(basic |$)/i.test(request.headers.authorization ?? '');
    if (this.isTokenRequest) this.session.detach();
  }
}

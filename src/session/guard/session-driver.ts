import type { IncomingMessage } from 'node:http';
import type { GuardDriver, Identity, LoginOptions, SecurityScheme } from '../../auth/guards/guard-driver.js';
import type { Login } from '../../auth/users/revocations.js';
import type { Users } from '../../auth/users/users.js';
import type { Context } from '../../core/context/context.js';
import { stepLink, type Link } from '../../http/pipeline/chain.js';
import { RequestContext } from '../../http/request-context.js';
import type { Reply } from '../../http/responses/reply.js';
import type { Route } from '../../http/routing/route.js';
import { checkCsrf, csrfFailure } from '../csrf/csrf-check.js';
import { CSRF, DATA, LOGIN } from '../state/session-keys.js';
import { randomToken } from '../state/session-records.js';
import type { SessionState } from '../state/session-state.js';
import { sessionClosed } from '../web/session-commit.js';
import { notWeb, WebRequest } from '../web/web-request.js';
import { mountWeb, routerLink } from '../web/web-route.js';
import type { WebSettings } from '../web/web-settings.js';
import { toHome, toLogin, type GuardRoutes } from './guard-redirects.js';
import { handshakeSession } from './handshake.js';
import type { Logins, Resumed, SessionLogin } from './logins.js';

/** What one user left in a session, such as a password confirmation, must not pass to the next. */
function forgetUser(session: SessionState): void {
  for (const key of Object.keys(session.under(DATA))) session.set(DATA + key, undefined);
  session.set(CSRF, randomToken());
}

/** Identifies a request by its session, else by its remember-me cookie. */
export class SessionDriver implements GuardDriver {
  readonly securityScheme: SecurityScheme;
  readonly link: Link;
  readonly after: Link;
  readonly #key: string;
  readonly #rememberCookie: string;

  constructor(
    private readonly name: string,
    readonly users: Users,
    readonly logins: Logins,
    private readonly settings: WebSettings,
    private readonly routes: GuardRoutes,
  ) {
    const { jar } = settings;
    this.securityScheme = { type: 'apiKey', in: 'cookie', name: jar.sentName(jar.sessionName) };
    this.link = routerLink(settings);
    this.after = stepLink((context) => checkCsrf(WebRequest.of(context, settings), false));
    this.#key = LOGIN + name;
    this.#rememberCookie = jar.rememberName(name);
  }

  mount(route: Route): Promise<void> {
    return mountWeb(route, false);
  }

  async identify(request: IncomingMessage, context: Context): Promise<Identity | null> {
    if (!(context instanceof RequestContext) || context.request !== request) {
      const login = (await handshakeSession(request, context, this.settings))?.[this.#key] as SessionLogin | undefined;
      return (login && (await this.logins.fromSession(login))?.identity) ?? null;
    }
    // Off web routes nothing checks for CSRF, so the cookie does not count.
    const web = WebRequest.find(context);
    const resumed = web && ((await this.#fromSession(web)) ?? (await this.#fromCookie(web)));
    if (resumed) await this.logins.touch(resumed.entry, context.request);
    return resumed?.identity ?? null;
  }

  async login({ login }: { login: Login }, context: Context, { remember = false }: LoginOptions): Promise<void> {
    const web = await this.#changing(context, 'A login');
    const earlier = await this.#endCurrent(web);
    if (earlier && earlier.subject !== login.subject) forgetUser(web.session);
    const cookie = await this.logins.begin(login, web.context.request, remember);
    if (cookie) web.commit.setCookie(this.#rememberCookie, cookie, this.logins.rememberFor);
    this.#enter(web.session, login);
    web.signedInWith = this.name;
  }

  async logout(_identity: Identity | null, context: Context): Promise<void> {
    const web = await this.#changing(context, 'A logout');
    await this.#endCurrent(web);
    const others = Object.entries(web.session.under(LOGIN)).filter(([guard]) => guard !== this.name);
    await web.commit.destroy();
    for (const [guard, login] of others) web.session.set(LOGIN + guard, login);
  }

  async logoutEverywhere(user: object, kept: Login | undefined): Promise<void> {
    await this.logins.list.remove(await this.users.subjectOf(user), ({ id }) => id !== kept?.id);
  }

  redirectGuest(context: RequestContext): Promise<Reply | undefined> {
    return toLogin(context, this.name, this.routes);
  }

  redirectUser(context: RequestContext): Promise<Reply | undefined> {
    return toHome(context, this.routes);
  }

  async #fromSession(web: WebRequest): Promise<Resumed | undefined> {
    const session = await web.load();
    const login = session.get<SessionLogin>(this.#key);
    const resumed = login && (await this.logins.fromSession(login));
    if (login && !resumed) {
      session.set(this.#key, undefined);
      forgetUser(session);
    }
    return resumed;
  }

  async #fromCookie(web: WebRequest): Promise<Resumed | undefined> {
    const cookie = this.#remembered(web);
    const resumed = cookie === undefined ? undefined : await this.logins.fromCookie(cookie);
    if (resumed) this.#enter(web.session, resumed.identity.login);
    else if (cookie !== undefined) web.commit.clearCookie(this.#rememberCookie);
    return resumed;
  }

  #remembered({ session, context }: WebRequest): string | undefined {
    return session.isDetached ? undefined : this.settings.jar.read(context.request, this.#rememberCookie);
  }

  /** Whoever knew the id or the CSRF token before the login must not know them after it. */
  #enter(session: SessionState, { subject, id }: Login): void {
    session.set(this.#key, { subject, id, at: Date.now() } satisfies SessionLogin);
    session.set(CSRF, randomToken());
    session.renew();
  }

  /** Ends the login that this browser has, in its session or in its remember-me cookie. */
  async #endCurrent(web: WebRequest): Promise<Pick<Login, 'subject' | 'id'> | undefined> {
    const cookie = this.#remembered(web);
    const login =
      web.session.get<SessionLogin>(this.#key) ??
      (cookie === undefined ? undefined : (await this.logins.fromCookie(cookie))?.identity.login);
    if (login) await this.logins.end(login.subject, ({ id }) => id === login.id);
    web.commit.clearCookie(this.#rememberCookie);
    return login;
  }

  async #changing(context: Context, what: string): Promise<WebRequest> {
    const web = WebRequest.require(context instanceof RequestContext ? context : undefined, what);
    if (web.context.answered) throw sessionClosed();
    if (web.isTokenRequest) throw notWeb(what);
    if (!web.trusted) throw csrfFailure();
    await web.load();
    return web;
  }
}

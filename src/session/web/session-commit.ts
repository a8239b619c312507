import { PosternError } from '../../core/postern-error.js';
import type { RequestContext } from '../../http/request-context.js';
import { XSRF_COOKIE, type CookieJar } from '../cookies/cookie-jar.js';
import { maskedToken, tokenMatches } from '../csrf/csrf-token.js';
import { CSRF, PREVIOUS } from '../state/session-keys.js';
import type { SessionState } from '../state/session-state.js';
import { isNavigation, isSafeMethod } from './client-kind.js';
import { localPath } from './local-url.js';
import { holdResponse } from './response-hold.js';

export function sessionClosed(): PosternError {
  return new PosternError(
    'E_SESSION_CLOSED',
    'The response has left, so this change to the session cannot be kept. Make it before sending the response.',
  );
}

/** Saves a request's session and writes its cookies before the response leaves, however that is sent. */
export class SessionCommit {
  #flash: 'unread' | 'read' | 'kept' = 'unread';
  /** `undefined` clears a cookie. */
  readonly #cookies = new Map<string, { value: string; lifetime?: number } | undefined>();
  #begun = false;
  /** Whether the headers are final. */
  #described: boolean;

  constructor(
    private readonly context: RequestContext,
    readonly session: SessionState,
    private readonly jar: CookieJar,
    private readonly beforeSaving: () => void,
  ) {
    this.#described = context.response.headersSent;
    context.onSend(({ status, type }) => this.#prepare(status, type));
    holdResponse(
      context.response,
      (status) => this.#prepare(status),
      (error, finished) => this.#fail(error, finished),
    );
  }

  readFlash(): void {
    if (this.#flash === 'unread') this.#flash = 'read';
  }

  keepFlash(): void {
    this.#flash = 'kept';
  }

  /** Sent only if the session is saved. */
  setCookie(name: string, value: string, lifetime?: number): void {
    this.#cookies.set(name, { value, lifetime });
  }

  clearCookie(name: string): void {
    if (this.jar.read(this.context.request, name) !== undefined) this.#cookies.set(name, undefined);
    else this.#cookies.delete(name);
  }

  /** Ends the session. Its cookies go too, unless a new one starts. */
  async destroy(): Promise<void> {
    await this.session.destroy();
    for (const name of [this.jar.sessionName, XSRF_COOKIE]) this.clearCookie(name);
  }

  #prepare(status: number, type?: string): Promise<void> | undefined {
    if (!this.#begun) this.#begin(status, type);
    if (this.session.needsSaving) return this.#save();
    this.#describe();
    return undefined;
  }

  async #save(): Promise<void> {
    const { session } = this;
    try {
      while (session.needsSaving) await session.save();
      if (this.#described && session.issuedId) throw sessionClosed();
      this.#describe();
    } catch (error) {
      // The error's own response must be able to leave.
      session.detach();
      if (!this.#described) this.context.response.removeHeader('Location');
      throw error;
    }
  }

  #begin(status: number, type: string | undefined): void {
    const { session, context } = this;
    const { request, response } = context;
    this.#begun = true;
    this.beforeSaving();
    // Flash data is meant for a page, so a redirected GET or a background call on the way there leaves it alone.
    const isPage = isNavigation(request) && (status < 300 || status >= 400 || !isSafeMethod(request));
    if (this.#flash === 'read' || (this.#flash === 'unread' && isPage)) session.spendFlash();

    const isHtml = String(response.getHeader('Content-Type') ?? type).startsWith('text/html');
    if (!isPage || !isHtml || status !== 200 || request.method !== 'GET' || session.get(CSRF) === undefined) return;
    const page = localPath(request.originalUrl);
    if (session.get(PREVIOUS) !== page) session.set(PREVIOUS, page);
  }

  #describe(): void {
    const { session, context, jar } = this;
    const { request, response } = context;
    if (this.#described) return;
    this.#described = true;
    if (session.isDetached) this.#cookies.clear();
    if (session.issuedId) this.setCookie(jar.sessionName, session.issuedId);
    session.issuedId = undefined;
    const secret = session.exists ? session.get<string>(CSRF) : undefined;
    if (secret && !tokenMatches(jar.read(request, XSRF_COOKIE), secret))
      this.setCookie(XSRF_COOKIE, maskedToken(secret));

    for (const [name, cookie] of this.#cookies) {
      if (cookie) jar.write(context, name, cookie.value, { lifetime: cookie.lifetime, httpOnly: name !== XSRF_COOKIE });
      else jar.clear(context, name);
    }
    response.vary('Cookie');
    const isPersonal = session.exists || Boolean(context.user);
    // A handler may choose how its response is cached, except when it carries someone's cookies.
    if (this.#cookies.size > 0 || (isPersonal && !chosenCaching(response.getHeader('Cache-Control')))) {
      response.setHeader('Cache-Control', 'no-store');
    }
  }

  #fail(error: unknown, finished: boolean): void {
    const { response, kernel } = this.context;
    if (finished) return void this.context.fail(error);
    // The writer is still at work, and would write into any other response.
    kernel.logger.error({ err: error }, 'The session could not be saved, so the response was cut off');
    response.destroy();
  }
}

/** `res.sendFile` and `res.download` say `public, max-age=0` without being asked. */
function chosenCaching(header: unknown): boolean {
  return header !== undefined && header !== 'public, max-age=0';
}

import type { IncomingMessage } from 'node:http';
import { parse, serialize } from 'cookie';
import { Environment } from '../../core/config/environment.js';
import { Encrypter } from '../../core/crypto/encrypter.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { PosternError } from '../../core/postern-error.js';
import type { RequestContext } from '../../http/request-context.js';
import { invalidOption, SESSION_OPTIONS, type CookieSettings, type SessionOptions } from '../session-options.js';

export const XSRF_COOKIE = 'XSRF-TOKEN';

/** Browsers drop a larger cookie without a word. */
const MAX_BYTES = 4096;

export interface CookieAttributes {
  /** In milliseconds. Without one, the cookie lasts until the browser closes. */
  lifetime?: number;
  httpOnly?: boolean;
  sameSite?: CookieSettings['sameSite'];
}

export function checkCookieName(name: string): void {
  if (/^[\w.-]+$/.test(name) && !/^__(host|secure)-/i.test(name)) return;
  throw new PosternError(
    'E_INVALID_COOKIE',
    `${JSON.stringify(name)} cannot name a cookie. Use letters, digits, '_', '.' and '-', and leave the prefix to Postern.`,
  );
}

/** Turns values into cookies and back. */
@Injectable()
export class CookieJar {
  readonly sessionName: string;
  readonly #settings: CookieSettings;
  readonly #plain: ReadonlySet<string>;
  readonly #prefix: string;

  constructor(
    @Inject(SESSION_OPTIONS) { cookies = {} }: SessionOptions,
    private readonly encrypter: Encrypter,
    environment: Environment,
  ) {
    const { name = 'session', except = [], secure = environment.isProduction, sameSite = 'lax', domain } = cookies;
    this.sessionName = name;
    this.#settings = { secure, sameSite, domain };
    this.#plain = new Set([XSRF_COOKIE, ...except]);
    this.#prefix = secure ? (domain ? '__Secure-' : '__Host-') : '';
    checkCookieName(name);
    const own = except.find((other) => this.isReserved(other) && other !== XSRF_COOKIE);
    if (own) throw invalidOption(`The cookie '${own}' is always encrypted. Take it out of cookies.except.`);
    if (sameSite === 'none' && !secure) throw invalidOption("Browsers refuse sameSite: 'none' without secure: true.");
  }

  rememberName(guard: string): string {
    return `${this.sessionName}.remember.${guard.replace(/[^\w-]/g, (character) => `.${character.charCodeAt(0)}.`)}`;
  }

  isReserved(name: string): boolean {
    return name === this.sessionName || name === XSRF_COOKIE || name.startsWith(this.rememberName(''));
  }

  /** A cookie that was changed, renamed or kept past its lifetime counts as absent. */
  read(request: IncomingMessage, name: string): string | undefined {
    const { cookie } = request.headers;
    const sent = cookie === undefined ? undefined : parse(cookie)[this.sentName(name)];
    if (sent === undefined || this.#plain.has(name)) return sent;
    const text = this.encrypter.decrypt(sent, `cookie:${name}`);
    if (text === undefined) return undefined;
    const [value, expiresAt] = JSON.parse(text) as [string, number | null];
    return expiresAt === null || expiresAt > Date.now() ? value : undefined;
  }

  write(context: RequestContext, name: string, value: string, attributes: CookieAttributes = {}): void {
    const expiresAt = attributes.lifetime === undefined ? null : Date.now() + attributes.lifetime;
    const sent = this.#plain.has(name)
      ? value
      : this.encrypter.encrypt(JSON.stringify([value, expiresAt]), `cookie:${name}`);
    this.#send(context, name, sent, attributes);
  }

  clear(context: RequestContext, name: string): void {
    this.#send(context, name, '', { lifetime: 0 });
  }

  sentName(name: string): string {
    return this.#plain.has(name) ? name : this.#prefix + name;
  }

  #send({ response }: RequestContext, name: string, value: string, attributes: CookieAttributes): void {
    const { lifetime, httpOnly = true, sameSite = this.#settings.sameSite } = attributes;
    const maxAge = lifetime === undefined ? undefined : Math.ceil(lifetime / 1000);
    const sentName = this.sentName(name);
    const line = serialize(sentName, value, { ...this.#settings, path: '/', httpOnly, sameSite, maxAge });
    if (line.indexOf(';') > MAX_BYTES) {
      throw new PosternError(
        'E_INVALID_COOKIE',
        `The cookie '${name}' is over ${MAX_BYTES} bytes. Keep the value in the session.`,
      );
    }
    const earlier = [response.getHeader('Set-Cookie') ?? []].flat().map(String);
    response.setHeader('Set-Cookie', [...earlier.filter((other) => !other.startsWith(`${sentName}=`)), line]);
  }
}

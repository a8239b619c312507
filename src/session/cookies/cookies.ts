import { toMilliseconds, type Duration } from '../../core/duration.js';
import { Injectable } from '../../core/injection/decorators.js';
import { PosternError } from '../../core/postern-error.js';
import { currentRequest, type RequestContext } from '../../http/request-context.js';
import type { CookieSettings } from '../session-options.js';
import { checkCookieName, CookieJar } from './cookie-jar.js';

export interface CookieOptions {
  /** Default: until the browser closes. The server enforces it too, for an encrypted cookie. */
  maxAge?: Duration;
  /** Default: `true`. */
  httpOnly?: boolean;
  sameSite?: CookieSettings['sameSite'];
}

/** The application's own cookies, in the request in progress. They are encrypted unless `cookies.except` lists them. */
@Injectable()
export class Cookies {
  /** @internal */
  constructor(private readonly jar: CookieJar) {}

  /** What the client sent. A tampered cookie is an absent one. */
  get(name: string): string | undefined {
    return this.jar.read(this.#request(name).request, name);
  }

  set(name: string, value: string, { maxAge, ...attributes }: CookieOptions = {}): void {
    const lifetime = maxAge === undefined ? undefined : toMilliseconds(maxAge, 'maxAge');
    this.jar.write(this.#request(name), name, String(value), { ...attributes, lifetime });
  }

  forget(name: string): void {
    this.jar.clear(this.#request(name), name);
  }

  #request(name: string): RequestContext {
    checkCookieName(name);
    if (this.jar.isReserved(name)) {
      throw new PosternError('E_INVALID_COOKIE', `The cookie '${name}' belongs to the session. Choose another name.`);
    }
    const context = currentRequest();
    if (context) return context;
    throw new PosternError('E_NO_COOKIES', 'Cookies exist only during an HTTP request. Pass the value on from there.');
  }
}

import { Signer } from '../../core/crypto/signer.js';
import { toMilliseconds, type Duration } from '../../core/duration.js';
import { Injectable } from '../../core/injection/decorators.js';
import { PosternError } from '../../core/postern-error.js';
import { ForbiddenException } from '../errors/http-exception.js';
import { Urls, type UrlParameters } from '../routing/urls.js';

export interface SignedUrlOptions {
  /** How long the link works, or `'never'` for one that works as long as the key does. */
  expiresIn: Duration;
  /** `false` gives the path and query alone. Default: `true`. */
  absolute?: boolean;
}

const CONTEXT = 'url';
const SIGNED = /^(.*)[?&]signature=([\w-]+)$/s;

/** Makes and checks links that cannot be changed. The path and the whole query are signed; the host is not. */
@Injectable({ providedIn: 'root' })
export class SignedUrls {
  /** @internal */
  constructor(
    private readonly urls: Urls,
    private readonly signer: Signer,
  ) {}

  /** A signed link to a named route. */
  route(name: string, parameters: UrlParameters, options: SignedUrlOptions): string {
    return this.sign(this.urls.route(name, parameters), options);
  }

  /** A signed link to a path of this application, which may have a query. */
  sign(path: string, { expiresIn, absolute = true }: SignedUrlOptions): string {
    // Spelled as a browser will send it, since the signature covers the very characters.
    const url = /^\/(?![/\\])[^\t\n\r]*$/.test(path) ? new URL(path, 'http://localhost') : undefined;
    if (!url || url.pathname.startsWith('//') || ['expires', 'signature'].some((name) => url.searchParams.has(name))) {
      throw new PosternError(
        'E_UNSIGNABLE_URL',
        "A signed URL is made from a path that starts with one '/' and has no parameter named expires or signature.",
      );
    }
    const query = url.search ? [url.search.slice(1)] : [];
    if (expiresIn !== 'never') {
      query.push(`expires=${Math.ceil((Date.now() + toMilliseconds(expiresIn, 'expiresIn')) / 1000)}`);
    }
    const text = query.length > 0 ? `${url.pathname}?${query.join('&')}` : url.pathname;
    const signed = `${text}${query.length > 0 ? '&' : '?'}signature=${this.signer.sign(text, CONTEXT)}${url.hash}`;
    return absolute ? this.urls.absolute(signed) : signed;
  }

  /** Whether a path and query, such as `request.originalUrl`, are signed and still in time. */
  isValid(url: string): boolean {
    return this.#expiry(url) > Date.now();
  }

  /** Like `isValid`, but throws a 403 that says what is wrong. */
  verify(url: string): void {
    const expiry = this.#expiry(url);
    if (expiry > Date.now()) return;
    if (Number.isNaN(expiry)) throw new ForbiddenException('This link is not valid.', { code: 'E_INVALID_SIGNATURE' });
    throw new ForbiddenException('This link has expired.', { code: 'E_EXPIRED_SIGNATURE' });
  }

  /** `NaN` for a URL that is not signed. */
  #expiry(url: string): number {
    const [, text, signature] = SIGNED.exec(url) ?? [];
    if (!text || !signature || !this.signer.verify(text, signature, CONTEXT)) return NaN;
    // With the wrong separator the signature would become part of the last path segment or parameter.
    if (url[text.length] !== (text.includes('?') ? '&' : '?')) return NaN;
    return Number(/[?&]expires=(\d+)$/.exec(text)?.[1] ?? Infinity) * 1000;
  }
}

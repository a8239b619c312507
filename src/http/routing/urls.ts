import { compile } from 'path-to-regexp';
import { Environment } from '../../core/config/environment.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { HTTP_OPTIONS, type HttpOptions } from '../http.module.js';
import { Router } from './router.js';

type UrlValue = string | number | bigint | boolean;

export type UrlParameters = Readonly<Record<string, UrlValue | readonly UrlValue[] | null | undefined>>;

/** Builds the URLs of named routes. */
@Injectable()
export class Urls {
  /** @internal The address that the server listens on, which stands in for `APP_URL` in development. */
  listeningOn: string | undefined;

  /** @internal */
  constructor(
    private readonly router: Router,
    private readonly environment: Environment,
    @Inject(HTTP_OPTIONS) private readonly options: HttpOptions,
  ) {}

  has(name: string): boolean {
    return this.router.named.has(name);
  }

  /** The path of a named route. Parameters that the path does not use become its query string. */
  route(name: string, parameters: UrlParameters = {}): string {
    const route = this.router.named.get(name);
    if (!route) {
      throw new PosternError(
        'E_UNKNOWN_ROUTE',
        `No route is named '${name}'.${didYouMean(name, this.router.named.keys())} Name one with @Get(path, { name }).`,
      );
    }
    const inPath: Record<string, string | string[]> = {};
    const query = new URLSearchParams();
    for (const [key, value] of Object.entries(parameters)) {
      if (value === undefined || value === null) continue;
      const texts = [value].flat().map(String);
      if (!route.paramNames.includes(key)) for (const text of texts) query.append(key, text);
      else inPath[key] = Array.isArray(value) ? texts : texts[0]!;
    }
    try {
      const path = compile(route.path, { encodePath: encodeURI })(inPath);
      // A client would resolve these to another path or host.
      if (/\/\.\.?(\/|$)|\/\//.test(path)) throw new TypeError("A parameter is empty, '.' or '..'");
      return (path || '/') + (query.size > 0 ? `?${query.toString()}` : '');
    } catch (cause) {
      throw new PosternError(
        'E_ROUTE_PARAMETER',
        `The URL of '${name}' (${route.path}) cannot be built. ${(cause as Error).message}.`,
        { cause },
      );
    }
  }

  /** `path` under the configured address. The `Host` header, which a client controls, is never used. */
  absolute(path: string): string {
    const base =
      this.options.url ??
      this.environment.get('APP_URL') ??
      (this.environment.isProduction ? undefined : (this.listeningOn ?? 'http://localhost'));
    if (base === undefined || !/^https?:\/\/./.test(base)) {
      throw new PosternError(
        'E_APP_URL',
        "An absolute URL needs the application's address. Set APP_URL, such as https://example.com.",
      );
    }
    return `${base.replace(/\/+$/, '')}/${path.replace(/^\/+/, '')}`;
  }
}

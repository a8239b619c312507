import type { CorsOptions } from 'cors';
import type { HelmetOptions } from 'helmet';
import type { Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import type { BodyLimits } from './body/body-reader.js';
import type { CanActivate, Enhancer, ExceptionFilter, Interceptor } from './decorators/enhancers.js';
import type { Pipe } from './decorators/parameters.js';
import type { ErrorFormatter } from './errors/error-report.js';
import type { MiddlewareEntry } from './pipeline/middleware.js';

export interface HttpOptions {
  /** Goes before every controller's path, such as `api/v1`. */
  prefix?: string;
  /** The public address that absolute URLs start with. Default: `APP_URL`. */
  url?: string;
  /** Wraps results as `{ success, data, meta }`. The version defaults to the one in the prefix. */
  envelope?: boolean | { version: string };
  errorFormatter?: ErrorFormatter;
  limits?: BodyLimits;
  /** helmet's options, or `false` to send no security headers. */
  helmet?: HelmetOptions | false;
  /** The options of the cors package. Without them, no other origin is allowed. */
  cors?: CorsOptions;
  /** The proxies whose `X-Forwarded-*` headers count: addresses, subnets, `'loopback'`, or a number of hops. */
  trustProxy?: number | string | readonly string[];
  /** Runs for every request, after its body is read. */
  middleware?: readonly MiddlewareEntry[];
  guards?: readonly Enhancer<CanActivate>[];
  interceptors?: readonly Enhancer<Interceptor>[];
  pipes?: readonly Pipe[];
  filters?: readonly Enhancer<ExceptionFilter>[];
  /** How long `close()` waits for requests in flight. Default: 30 seconds. */
  shutdownTimeout?: Duration;
  /** The signals that close a listening application. Default: SIGTERM and SIGINT. */
  shutdownSignals?: readonly NodeJS.Signals[];
}

export const HTTP_MODULE_OPTIONS = new InjectionToken<HttpOptions>('HTTP_MODULE_OPTIONS', { useFactory: () => ({}) });

/** The options in force: the module's, under those given to `bootstrap`. */
export const HTTP_OPTIONS = new InjectionToken<HttpOptions>('HTTP_OPTIONS');

@FrameworkModule()
export class HttpModule {
  static forRoot(options: HttpOptions = {}): DynamicModule {
    return configure(HttpModule, HTTP_MODULE_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<HttpOptions>): DynamicModule {
    return configureAsync(HttpModule, HTTP_MODULE_OPTIONS, options);
  }
}

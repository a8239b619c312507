import type { Duration } from '../core/duration.js';
import type { ModuleRef } from '../core/injection/module-ref.js';
import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routing/route.js';
import type { ErrorMapping } from './errors/domain-errors.js';
import type { VersioningOptions } from './versioning/versioning.js';

/** Only `true` lets the request in. */
type Allow = (context: RequestContext) => MaybePromise<boolean>;

export interface OpenApiOptions {
  /** Default: `/openapi.json`. */
  path?: string;
  /** Where Swagger UI is, or `false`. Default: `/docs`. */
  docs?: string | false;
  description?: string;
  /** Which routes are described. Default: all but those of controllers with `prefix: false`. */
  include?: (route: Route) => boolean;
  /** Who may read it. Default: anyone. */
  allow?: Allow;
}

export interface HealthOptions {
  /** Liveness is here, and readiness at `/ready` below it. Default: `/health`. */
  path?: string;
  /** What readiness asks besides the databases and the state store. A check fails by throwing or giving `false`. */
  checks?: Readonly<Record<string, (module: ModuleRef) => unknown>>;
  /** Default: 5 seconds. */
  timeout?: Duration;
}

export interface MetricsOptions {
  /** Default: `/metrics`. */
  path?: string;
  /** The bearer token of the scraper. With neither this nor `allow`, nobody may read the metrics. */
  token?: string;
  allow?: Allow;
}

export interface ApiOptions {
  /** The title of the description. Default: `API`. */
  name?: string;
  /** A path, such as `/api`, that answers with the name and the versions. */
  index?: string;
  versioning?: VersioningOptions;
  /** Made by `mapError()`. */
  errors?: readonly ErrorMapping[];
  openapi?: OpenApiOptions | false;
  health?: HealthOptions | false;
  /** Collects Prometheus metrics. */
  metrics?: MetricsOptions;
  /** Logs one entry for each request. */
  accessLog?: boolean;
}

export const API_OPTIONS = new InjectionToken<ApiOptions>('API_OPTIONS');

/** The path of each built-in route, by the name of its handler, or `false` where it is off. */
export function builtInPaths({
  index,
  openapi = {},
  health = {},
  metrics,
}: ApiOptions): Record<string, string | false> {
  const live = health && (health.path ?? '/health');
  const docs = openapi && (openapi.docs ?? '/docs');
  return {
    index: index ?? false,
    live,
    ready: live,
    metrics: metrics ? (metrics.path ?? '/metrics') : false,
    document: openapi && (openapi.path ?? '/openapi.json'),
    docs,
    asset: docs,
  };
}

import { toMilliseconds, type Duration } from '../core/duration.js';
import { Inject, Injectable } from '../core/injection/decorators.js';
import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import type { StateDriver } from '../core/state/state-store.js';
import type { ErrorReport } from '../http/errors/error-report.js';
import type { RequestContext } from '../http/request-context.js';
import type { Reply } from '../http/responses/reply.js';

export interface CookieSettings {
  /** The name of the session cookie, before any prefix. Default: `session`. */
  name?: string;
  /** Cookies of `Cookies` that are neither encrypted nor prefixed, for scripts and other software to share. */
  except?: readonly string[];
  /** Default: on in production. */
  secure?: boolean;
  /** Default: `lax`. */
  sameSite?: 'lax' | 'strict' | 'none';
  /** Shares cookies with subdomains. The prefix is then `__Secure-`. */
  domain?: string;
}

export interface SessionOptions {
  /** Default: that of `StateModule`, else the database, else memory. */
  store?: StateDriver;
  /** How long a session lasts unused. Default: 2 hours. */
  idleTimeout?: Duration;
  /** How long a session lasts however much it is used. Default: 24 hours. */
  absoluteTimeout?: Duration;
  cookies?: CookieSettings;
  /** Origins on other sites whose forms and scripts may submit here. They still need the CSRF token. */
  trustedOrigins?: readonly string[];
  /** Further fields to leave out of old input, beside passwords, tokens and the like. */
  dontFlash?: readonly string[];
  /** Answers a browser's failed request, with a `view()` for one. `undefined` keeps the plain page. */
  errorPage?(report: ErrorReport, context: RequestContext): MaybePromise<Reply | undefined>;
}

export const SESSION_OPTIONS = new InjectionToken<SessionOptions>('SESSION_OPTIONS');

export function invalidOption(problem: string): PosternError {
  return new PosternError('E_SESSION_OPTIONS', problem);
}

export function lifetime(duration: Duration, name: string): number {
  const milliseconds = toMilliseconds(duration, name);
  if (milliseconds > 0) return milliseconds;
  throw invalidOption(`${name} is 0, so nothing would last. Give a duration such as '2h'.`);
}

/** The time-outs, in milliseconds. */
@Injectable()
export class Timeouts {
  readonly idle: number;
  readonly absolute: number;
  /** Activity is written down at most this often, so that reading a session seldom costs a write. */
  readonly touch: number;

  constructor(@Inject(SESSION_OPTIONS) options: SessionOptions) {
    this.idle = lifetime(options.idleTimeout ?? '2h', 'idleTimeout');
    this.absolute = lifetime(options.absoluteTimeout ?? '24h', 'absoluteTimeout');
    this.touch = Math.min(60_000, this.idle / 10);
  }
}

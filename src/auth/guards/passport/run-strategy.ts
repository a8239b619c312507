import type { Authenticator, Strategy } from 'passport';
import type { MaybePromise } from '../../../core/maybe-promise.js';
import type { PassportStrategy } from './passport-strategy.js';

export interface StrategyResult {
  error?: unknown;
  user?: unknown;
  /** What the strategy passed to `success` or `fail`. */
  info?: unknown;
  redirect?: { url: string; status: number };
}

export type StrategyRunner = (
  strategy: PassportStrategy,
  request: object,
  options?: object,
) => MaybePromise<StrategyResult>;

type Middleware = (request: object, response: object, next: (error?: unknown) => void) => void;

function run(
  passport: Authenticator,
  ...[strategy, request, options]: Parameters<StrategyRunner>
): MaybePromise<StrategyResult> {
  let result: StrategyResult | undefined;
  let wake: ((result: StrategyResult) => void) | undefined;
  const finish = (outcome: StrategyResult): void => {
    result ??= outcome;
    wake?.(result);
  };
  // Passport touches the response only to redirect, which is for the route to send or ignore.
  let url = '';
  const response = {
    statusCode: 302,
    setHeader: (name: string, value: string) => name === 'Location' && (url = value),
    end: () => finish({ redirect: { url, status: response.statusCode } }),
  };
  // Passport puts one request's callbacks on the strategy that it is given, so each request gets its own.
  const middleware = passport.authenticate(
    Object.create(strategy) as Strategy,
    { ...options, session: false },
    (error: unknown, user: unknown, info: unknown) => finish({ error, user, info }),
  ) as Middleware;
  middleware(request, response, (error) => finish({ error }));
  return result ?? new Promise((resolve) => (wake = resolve));
}

/** Loads passport. The runner is synchronous where the strategy is, and shares nothing with passport's global instance. */
export async function strategyRunner(): Promise<StrategyRunner> {
  const passport = new (await import('passport')).default.Passport() as Authenticator;
  return (strategy, request, options) => run(passport, strategy, request, options);
}

import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import type { StateDriver } from '../core/state/state-store.js';
import type { RequestContext } from '../http/request-context.js';
import { invalidLimit, toRules, type Limit, type Limiter, type Rule } from './limit.js';

export interface ThrottleOptions {
  /** For `@Throttle('name')` and `RateLimiter`. All routes that use a name share its counters. */
  limiters?: Readonly<Record<string, Limiter>>;
  /** Default: the store of `StateModule`. */
  store?: StateDriver;
  /** How many leading bits of an IPv6 address name one client. Default: 56. */
  ipv6Prefix?: number;
}

export const THROTTLE_OPTIONS = new InjectionToken<ThrottleOptions>('THROTTLE_OPTIONS', { useFactory: () => ({}) });

export type RuleSource = readonly Rule[] | ((context: RequestContext) => MaybePromise<readonly Rule[]>);

export function namedRules({ limiters = {} }: ThrottleOptions, name: string, place: string): RuleSource {
  if (!Object.hasOwn(limiters, name)) {
    throw new PosternError(
      'E_UNKNOWN_LIMITER',
      `${place} uses the limiter '${name}', which is not among ThrottleModule's limiters. Add it there.${didYouMean(name, Object.keys(limiters))}`,
    );
  }
  const limiter = limiters[name]!;
  const check = (limits: Limit | readonly Limit[]): Rule[] =>
    toRules(limits, `The limiter '${name}'`, `named ${name}`, name);
  return typeof limiter === 'function' ? async (context) => check(await limiter(context)) : check(limiter);
}

export function checkOptions(options: ThrottleOptions): ThrottleOptions {
  const { limiters = {}, ipv6Prefix = 56 } = options;
  if (!Number.isInteger(ipv6Prefix) || ipv6Prefix < 1 || ipv6Prefix > 128) {
    throw invalidLimit('ThrottleModule', `has the ipv6Prefix ${ipv6Prefix}. Give a whole number from 1 to 128.`);
  }
  for (const name of Object.keys(limiters)) namedRules(options, name, 'ThrottleModule');
  return options;
}

import { Injectable } from '../core/injection/decorators.js';
import { HttpException } from '../http/errors/http-exception.js';
import { currentRequest } from '../http/request-context.js';
import { toRules, type Limit } from '../throttle/limit.js';
import type { RateLimitState } from '../throttle/rate-limit-state.js';
import { RateLimiter, type LimitSubject } from '../throttle/rate-limiter.js';
import { AccountSettings, checkNames } from './account-settings.js';
import type { AccountLimit, Quota } from './accounts-options.js';

const per = (limit: number, window: Quota['window']): Quota => ({ limit, window });

const DEFAULTS: Record<AccountLimit, readonly Quota[]> = {
  register: [per(1000, '1m')],
  login: [per(300, '1m')],
  forgotPassword: [per(60, '1m')],
  password: [per(5, '1m'), per(30, '1h')],
  twoFactor: [per(5, '1m'), per(20, '1h'), per(50, '1d')],
  mail: [per(6, '1m'), per(30, '1h')],
  invitations: [per(20, '1m'), per(200, '1d')],
};

function refuse({ allowed, resetsIn }: RateLimitState): void {
  if (allowed) return;
  const seconds = Math.max(1, resetsIn);
  throw new HttpException(429, `Too many attempts. Try again in ${seconds} seconds.`, {
    code: 'E_TOO_MANY_REQUESTS',
    details: { retry_after: seconds },
    headers: { 'Retry-After': String(seconds) },
  });
}

/** The module's throttles. Each counts by the given key, or without one by the client's address. */
@Injectable()
export class AccountLimits {
  readonly #quotas: Record<AccountLimit, Quota | readonly Quota[]>;

  constructor(
    { options }: AccountSettings,
    private readonly limiter: RateLimiter,
  ) {
    checkNames('limits', options.limits, Object.keys(DEFAULTS));
    this.#quotas = { ...DEFAULTS, ...options.limits };
    for (const [name, quotas] of Object.entries(this.#quotas)) toRules(quotas, `AccountsModule's limits.${name}`, name);
  }

  /** Counts one attempt, and throws a 429 if it is one too many. */
  async count(name: AccountLimit, key?: string): Promise<void> {
    refuse(await this.limiter.hit(...this.#bucket(name, key)));
  }

  /** Throws if the limit is used up, without counting. */
  async check(name: AccountLimit): Promise<void> {
    refuse(await this.limiter.peek(...this.#bucket(name)));
  }

  clear(name: AccountLimit, key: string): Promise<void> {
    return this.limiter.clear(...this.#bucket(name, key));
  }

  /** Says whether this is the first call with `key` in a minute. */
  async oncePerMinute(key: string): Promise<boolean> {
    return (await this.limiter.hit(per(1, '1m'), `accounts:once:${key}`)).allowed;
  }

  #bucket(name: AccountLimit, key?: string): [Limit[], LimitSubject] {
    const quotas = [this.#quotas[name]].flat();
    if (key !== undefined) return [quotas, `accounts:${name}:${key}`];
    const request = currentRequest();
    // A command or job has no address, and is trusted.
    if (!request) return [[], name];
    return [quotas.map((quota) => ({ ...quota, by: (_context, address) => `accounts:${name}:${address}` })), request];
  }
}

import type { Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';
import type { StateDriver } from '../core/state/state-store.js';
import type { GuardFactory } from './guards/guard-driver.js';

/** The cost of argon2id. */
export interface HashingOptions {
  /** In KiB. Default: 19456. */
  memoryCost?: number;
  /** Default: 2. */
  timeCost?: number;
  /** Default: 1. */
  parallelism?: number;
}

export interface LoginThrottleOptions {
  /** Failed logins for one identifier and address before that pair is locked out. Default: 5. */
  attempts?: number;
  /** Default: one minute. */
  window?: Duration;
}

export interface AuthOptions {
  /** The guard of a route that names none. Default: the first. */
  default?: string;
  guards: Readonly<Record<string, GuardFactory>>;
  hashing?: HashingOptions;
  throttle?: LoginThrottleOptions | false;
  /** Where revocations and login counts are kept. Default: the application's state store. */
  store?: StateDriver;
}

export const AUTH_OPTIONS = new InjectionToken<AuthOptions>('AUTH_OPTIONS');

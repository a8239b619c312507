import type { MaybePromise } from '../../core/maybe-promise.js';
import type { Login } from '../users/revocations.js';

/** A right password that has not signed anyone in yet. */
export interface PendingLogin {
  readonly user: object;
  readonly guard: string;
  readonly remember: boolean;
  /** Keep it with the challenge: `auth.guard(guard).resume(login)` gives no user after a logout everywhere. */
  readonly login: Login;
}

/** A class that extends this, listed in a module's `providers`, is asked by every `attempt` and `once`, on every guard. */
export abstract class SecondFactor {
  /** Throws to stop the login. Once the user has passed the challenge, finish with `auth.login(user)`. */
  abstract demand(pending: PendingLogin): MaybePromise<void>;
}

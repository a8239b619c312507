import type { Handle } from '../../core/injection/provider.js';
import type { Kernel } from '../../core/kernel.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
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

/** @internal */
export function secondFactors({ discovery, graph }: Kernel): Handle<SecondFactor>[] {
  const found: Handle<SecondFactor>[] = [];
  let booted = false;
  discovery.watch((provider) => {
    if (!(provider.type.prototype instanceof SecondFactor)) return;
    if (booted) {
      throw new PosternError(
        'E_INVALID_LAZY_MODULE',
        `${provider.type.name} takes part in every login, so it cannot wait in a lazy module. Provide it in the root module.`,
      );
    }
    found.push(provider as Handle<SecondFactor>);
  });
  booted = true;
  // Discovery does not see what a factory makes, and a second factor that is missed lets a password suffice.
  for (const module of graph.modules) {
    for (const { kind, token } of module.providers.values()) {
      if (kind !== 'factory' || typeof token !== 'function') continue;
      if (token === SecondFactor || token.prototype instanceof SecondFactor)
        found.push(module.handle(token) as Handle<SecondFactor>);
    }
  }
  return found;
}

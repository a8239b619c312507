import { Auth } from '../../auth/auth.js';
import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import type { PendingLogin } from '../../auth/passwords/second-factor.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { ModuleRef } from '../../core/injection/module-ref.js';
import { UnauthorizedException } from '../../http/errors/http-exception.js';
import { Session } from '../../session/session.js';
import { AccountSettings } from '../account-settings.js';
import { hasSession } from '../routes/outcome.js';
import { digest, newSecret } from '../secrets.js';
import { UserStore } from '../users/user-store.js';
import { TwoFactorRequired } from './two-factor-required.js';
import { TwoFactor, type TwoFactorProof } from './two-factor.js';

const LIFE_SECONDS = 300;
const IN_SESSION = 'accounts.challenge';

type Waiting = Omit<PendingLogin, 'user'>;

function stateKey(challenge: string): string {
  return `accounts:v1:challenge:${digest(challenge)}`;
}

function expired(): UnauthorizedException {
  return new UnauthorizedException('This login has expired. Log in again.', { code: 'E_INVALID_CHALLENGE' });
}

/** The step between a right password and a login, for users who have two-factor on. */
@Injectable()
export class TwoFactorChallenge {
  @Inject(AccountSettings) private readonly settings!: AccountSettings;
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(TwoFactor) private readonly twoFactor!: TwoFactor;
  @Inject(Auth) private readonly auth!: Auth;
  @Inject(GuardRegistry) private readonly registry!: GuardRegistry;
  @Inject(ModuleRef) private readonly module!: ModuleRef;

  /** Throws `E_TWO_FACTOR_REQUIRED` if the user has two-factor on. */
  async demand({ user, guard, remember, login }: PendingLogin): Promise<void> {
    if (!(await this.#isOurs(user, login.provider)) || !(await this.twoFactor.isEnabled(user))) return;
    const challenge = newSecret();
    const waiting: Waiting = { guard, remember, login };
    await (await this.registry.state.get()).set(stateKey(challenge), JSON.stringify(waiting), LIFE_SECONDS * 1000);
    const onPages = this.settings.guards.web !== undefined && this.settings.isSessionGuard(guard) && hasSession();
    if (!onPages) throw new TwoFactorRequired(LIFE_SECONDS, challenge);
    const session = await this.module.make(Session);
    session.put(IN_SESSION, challenge);
    // Whoever planted the session's id must not inherit a login that has passed the password.
    session.regenerate();
    throw new TwoFactorRequired(LIFE_SECONDS);
  }

  /** Whether a login waits in the request's session. */
  async isWaiting(): Promise<boolean> {
    return (await this.#read(await this.#fromSession())) !== undefined;
  }

  /** Finishes the login on the guard that began it, and gives what that issues. `challenge` defaults to the session's. */
  async complete(input: TwoFactorProof & { challenge?: string }): Promise<object> {
    const challenge = input.challenge ?? (await this.#fromSession());
    const waiting = await this.#read(challenge);
    if (!waiting || (this.settings.isSessionGuard(waiting.guard) && !hasSession())) throw expired();
    const guard = this.auth.guard(waiting.guard);
    const user = await guard.resume(waiting.login);
    if (!user) throw expired();
    await this.twoFactor.verify(user, input);
    if (!(await (await this.registry.state.get()).delete(stateKey(challenge!)))) throw expired();
    if (hasSession()) (await this.module.make(Session)).forget(IN_SESSION);
    const issued = await guard.login(user, { remember: waiting.remember });
    // A reset while the code was being checked would have missed the new login.
    if (await guard.resume(waiting.login)) return issued;
    await guard.logout();
    throw expired();
  }

  /** A guard may have the module's users under another provider name, or the same entity on another connection. */
  async #isOurs(user: object, provider: string): Promise<boolean> {
    const { users } = this;
    if (provider === users.provider.name) return true;
    const own = user instanceof this.settings.options.user && (await users.provider.findById(users.idOf(user)));
    return own ? users.emailOf(own) === users.emailOf(user) : false;
  }

  async #fromSession(): Promise<string | undefined> {
    return hasSession() ? (await this.module.make(Session)).get<string>(IN_SESSION) : undefined;
  }

  async #read(challenge: string | undefined): Promise<Waiting | undefined> {
    const stored = challenge && (await (await this.registry.state.get()).get(stateKey(challenge)));
    return stored ? (JSON.parse(stored) as Waiting) : undefined;
  }
}

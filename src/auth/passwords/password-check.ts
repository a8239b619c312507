import type { Context } from '../../core/context/context.js';
import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import type { Handle } from '../../core/injection/provider.js';
import { Kernel } from '../../core/kernel.js';
import { Logger } from '../../core/logging/logger.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { RequestContext } from '../../http/request-context.js';
import { LockedOut, LoginAttempted, LoginFailed } from '../auth-events.js';
import { AUTH_OPTIONS, type AuthOptions } from '../auth-options.js';
import { GuardRegistry, unsupported } from '../guards/guard-registry.js';
import type { Login } from '../users/revocations.js';
import type { UserProvider, UserWithPassword } from '../users/user-provider.js';
import { foldIdentifier, readCredentials, type Credentials } from './credentials.js';
import { Hasher } from './hasher.js';
import { LoginThrottle } from './login-throttle.js';
import { secondFactors, type PendingLogin, type SecondFactor } from './second-factor.js';

export interface CredentialOptions {
  /** A further test of the user. Unless it gives true, the attempt fails like a wrong password. */
  when?(user: object): MaybePromise<boolean>;
}

/** Checks credentials: throttled, with events, and upgrading an old hash. It signs nobody in. */
@Injectable()
export class PasswordCheck {
  readonly #throttle: LoginThrottle | undefined;
  readonly #secondFactors: readonly Handle<SecondFactor>[];

  constructor(
    @Inject(AUTH_OPTIONS) { throttle = {} }: AuthOptions,
    private readonly registry: GuardRegistry,
    private readonly hasher: Hasher,
    private readonly events: EventBus,
    private readonly logger: Logger,
    kernel: Kernel,
  ) {
    this.#throttle = throttle === false ? undefined : new LoginThrottle(throttle, registry.state);
    this.#secondFactors = secondFactors(kernel);
  }

  async run(
    guard: string,
    credentials: Credentials,
    options: CredentialOptions,
    context: Context,
  ): Promise<{ user: object; login: Login } | null> {
    const users = this.registry.usersOf(guard);
    const provider = await users.provider();
    if (!provider.findByCredentials) unsupported(guard, 'has a user provider without findByCredentials()');
    const { identifier, password, conditions } = readCredentials(credentials);
    const ip = context instanceof RequestContext ? context.request.ip : undefined;
    const find = async (): Promise<UserWithPassword | undefined> =>
      (conditions && (await provider.findByCredentials!(conditions))) ?? undefined;
    const count = async (account: string[]): Promise<void> => {
      const seconds = await this.#throttle?.count(account, ip);
      if (seconds === undefined) return;
      await this.events.emit(new LockedOut(guard, identifier, ip, seconds));
      throw lockedOut(guard, seconds);
    };

    const byName = [provider.name, 'name', foldIdentifier(identifier)];
    await count(byName);
    await this.events.emit(new LoginAttempted(guard, identifier, ip));
    const found = await find();
    // Signing in to a look-alike account clears the count by name, so the account has a count of its own.
    const byUser = [provider.name, ...(found ? ['id', String(provider.idOf(found.user))] : ['unknown', identifier])];
    await count(byUser);

    const matches = await this.hasher.verify(password, found?.passwordHash);
    if (found && matches && (await users.ifActive(found.user)) && (await passes(options, found.user))) {
      const login = await users.begin(found.user);
      // A password reset during the slow check above would have missed this login. From here on it cannot.
      const latest = (await find())?.passwordHash;
      if (latest === found.passwordHash || (await this.hasher.verify(password, latest))) {
        await Promise.all([this.#throttle?.clear(byName, ip), this.#throttle?.clear(byUser, ip)]);
        await this.#upgrade(provider, found.user, password, latest!);
        return { user: found.user, login };
      }
    }
    await this.events.emit(new LoginFailed(guard, identifier, ip, found?.user ?? null));
    return null;
  }

  async demandSecondFactors(pending: PendingLogin): Promise<void> {
    for (const provider of this.#secondFactors) await (await provider.get()).demand(pending);
  }

  async #upgrade(provider: UserProvider, user: object, password: string, hash: string): Promise<void> {
    if (!provider.updatePasswordHash || !this.hasher.needsRehash(hash)) return;
    try {
      await provider.updatePasswordHash(user, await this.hasher.hash(password), hash);
    } catch (error) {
      // The old hash still works. A query's error holds both hashes, so only its message is logged.
      this.logger.warn({ reason: (error as Error).message }, 'A password hash could not be upgraded');
    }
  }
}

async function passes(options: CredentialOptions, user: object): Promise<boolean> {
  return !options.when || (await options.when(user)) === true;
}

function lockedOut(guard: string, seconds: number): HttpException {
  return new HttpException(429, `Too many login attempts. Try again in ${seconds} seconds.`, {
    code: 'E_LOGIN_LOCKED',
    details: { retry_after: seconds },
    headers: { 'Retry-After': String(seconds) },
    about: { guard },
  });
}

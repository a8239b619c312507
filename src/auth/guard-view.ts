import { currentContext } from '../core/context/context.js';
import { currentFrame, runInFrame } from '../core/context/frame.js';
import type { EventBus } from '../core/events/event-bus.js';
import type { Kernel } from '../core/kernel.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { UnauthorizedException } from '../http/errors/http-exception.js';
import { LoggedIn, LoggedOut } from './auth-events.js';
import { AuthState } from './auth-state.js';
import { grants } from './guards/abilities.js';
import type { GuardDriver, Identity, LoginOptions } from './guards/guard-driver.js';
import { unsupported, type GuardRegistry } from './guards/guard-registry.js';
import type { IssuedTokens } from './guards/jwt/jwt-options.js';
import type { Credentials } from './passwords/credentials.js';
import type { CredentialOptions, PasswordCheck } from './passwords/password-check.js';
import { beginLogin } from './users/begin-login.js';
import type { Login } from './users/revocations.js';
import type { UserId } from './users/user-provider.js';
import { isUserId } from './users/users.js';

export interface AttemptOptions extends LoginOptions, CredentialOptions {}

/** @internal */
export interface AuthParts {
  kernel: Kernel;
  registry: GuardRegistry;
  passwords: PasswordCheck;
  events: EventBus;
}

/**
 * One guard as the request in progress sees it. It keeps nothing of any request, so it can be stored.
 * A login resolves to what the guard issues: tokens from a JWT guard, an empty object from a session guard.
 */
export class GuardView {
  /** @internal */
  protected readonly parts: AuthParts;
  /** Undefined to follow the request's current guard. */
  readonly #name: string | undefined;

  /** @internal */
  constructor(parts: AuthParts, name?: string) {
    this.parts = parts;
    this.#name = name;
  }

  /** The user, or `null` for a guest. It is loaded at most once a request. */
  user<U extends object = object>(): Promise<U | null> {
    return this.withState((state) => this.#user(state)) as Promise<U | null>;
  }

  id(): Promise<UserId | null> {
    return this.withState(async (state) => {
      const user = await this.#user(state);
      return user && (await this.parts.registry.usersOf(this.#guard(state)).provider()).idOf(user);
    });
  }

  async check(): Promise<boolean> {
    return (await this.user()) !== null;
  }

  /** The user, or a 401. */
  authenticate<U extends object = object>(): Promise<U> {
    return this.withState(async (state) => {
      const user = await this.#user(state);
      if (user) return user as U;
      throw state.unauthenticated(this.#name === undefined ? undefined : [this.#name]);
    });
  }

  /** How the user was identified: the login, and a token's abilities and expiry. */
  identity(): Promise<Identity | null> {
    return this.withState(async (state) => ((await this.#user(state)) ? state.identity(this.#guard(state)) : null));
  }

  /** Whether the request's token has `ability`. A session or JWT has every one, and a guest has none. */
  async tokenCan(ability: string): Promise<boolean> {
    const identity = await this.identity();
    return identity !== null && grants(identity, ability);
  }

  /** The user whom the credentials prove, or `null`. It is throttled like `attempt`, and signs nobody in. */
  validate<U extends object = object>(credentials: Credentials, options: CredentialOptions = {}): Promise<U | null> {
    return this.withState(async (state) => {
      const proven = await this.parts.passwords.run(this.#guard(state), credentials, options, state.context);
      return (proven?.user ?? null) as U | null;
    });
  }

  /** Signs in by password. It gives `false` for wrong credentials, and throws a 429 when locked out. */
  attempt<T extends object = IssuedTokens>(credentials: Credentials, options: AttemptOptions = {}): Promise<T | false> {
    return this.withState(async (state) => {
      const guard = this.#guard(state);
      this.#loginDriver(guard);
      const proven = await this.#prove(state, guard, credentials, options);
      return proven ? this.#signIn<T>(state, guard, proven, options) : false;
    });
  }

  /** Like `attempt`, but wrong credentials are a 401 with one message for every cause. */
  attemptOrFail<T extends object = IssuedTokens>(credentials: Credentials, options?: AttemptOptions): Promise<T> {
    return this.withState(async (state) => {
      const issued = await this.attempt<T>(credentials, options);
      if (issued) return issued;
      throw new UnauthorizedException('These credentials do not match our records.', {
        code: 'E_INVALID_CREDENTIALS',
        about: { guard: this.#guard(state) },
      });
    });
  }

  /** Signs in by password for this request alone: no token, session or cookie is made. */
  once(credentials: Credentials, options: CredentialOptions = {}): Promise<boolean> {
    return this.withState(async (state) => {
      const guard = this.#guard(state);
      const proven = await this.#prove(state, guard, credentials, options);
      if (proven) state.set(guard, { user: proven.user });
      return proven !== null;
    });
  }

  /** Signs in a user whom you have identified yourself. It asks for no password and no second factor. */
  login<T extends object = IssuedTokens>(user: object, options: LoginOptions = {}): Promise<T> {
    return this.withState(async (state) => {
      const guard = this.#guard(state);
      const login = await beginLogin(this.parts.registry.usersOf(guard), user);
      return this.#signIn<T>(state, guard, { user, login }, options);
    });
  }

  /** Gives `false` when no active user has that id. */
  loginUsingId<T extends object = IssuedTokens>(id: UserId, options?: LoginOptions): Promise<T | false> {
    return this.withState(async (state) => {
      const user = isUserId(id) && (await this.parts.registry.usersOf(this.#guard(state)).find(String(id)));
      return user ? this.login<T>(user, options) : false;
    });
  }

  /** The user of a login that you have kept, or `null` once it has ended. It signs nobody in. */
  resume<U extends object = object>(login: Login): Promise<U | null> {
    return this.withState((state) =>
      this.parts.registry.usersOf(this.#guard(state)).resume(login),
    ) as Promise<U | null>;
  }

  /** Exchanges a refresh token for a new pair, or throws a 401. */
  refresh<T extends object = IssuedTokens>(refreshToken: string): Promise<T> {
    return this.withState(async (state) => {
      const guard = this.#guard(state);
      const driver = this.parts.registry.get(guard);
      if (!driver.refresh) unsupported(guard, 'issues no refresh tokens');
      const { identity, issued } = await driver.refresh(refreshToken, state.context);
      state.set(guard, identity);
      return issued as T;
    });
  }

  /** Ends the request's login: its session, or its access and refresh tokens. */
  logout(): Promise<void> {
    return this.withState(async (state) => {
      const identity = await this.identity();
      const guard = this.#guard(state);
      await this.parts.registry.get(guard).logout?.(identity, state.context);
      state.set(guard, null);
      if (identity) await this.parts.events.emit(new LoggedOut(guard, identity.user, false));
    });
  }

  /** @internal The state of this application's request, job or command in progress. */
  protected currentState(): AuthState | undefined {
    const context = currentContext();
    return context?.kernel === this.parts.kernel ? AuthState.of(context, this.parts.registry) : undefined;
  }

  /** @internal Outside any context, `work` gets one of its own. */
  protected async withState<T>(work: (state: AuthState) => MaybePromise<T>): Promise<T> {
    const { kernel, registry } = this.parts;
    const state = this.currentState();
    if (state) return work(state);
    // The caller's frame is kept, since it may hold a transaction.
    const frame = currentFrame();
    return kernel.runInContext((context) =>
      runInFrame({ ...frame, kernel, context }, () => work(AuthState.of(context, registry))),
    );
  }

  #guard(state: AuthState): string {
    return this.#name ?? state.currentGuard;
  }

  async #user(state: AuthState): Promise<object | null> {
    return this.#name === undefined ? state.resolve() : ((await state.identity(this.#name))?.user ?? null);
  }

  #loginDriver(guard: string): GuardDriver {
    const driver = this.parts.registry.get(guard);
    return driver.login ? driver : unsupported(guard, 'cannot sign users in');
  }

  async #prove(state: AuthState, guard: string, credentials: Credentials, options: AttemptOptions) {
    const { passwords } = this.parts;
    const proven = await passwords.run(guard, credentials, options, state.context);
    if (proven) await passwords.demandSecondFactors({ ...proven, guard, remember: options.remember === true });
    return proven;
  }

  async #signIn<T>(state: AuthState, guard: string, identity: Identity & { login: Login }, options: LoginOptions) {
    const remember = options.remember === true;
    const issued = await this.#loginDriver(guard).login!(identity, state.context, { remember });
    state.set(guard, identity);
    await this.parts.events.emit(new LoggedIn(guard, identity.user, remember));
    return (issued ?? {}) as T;
  }
}

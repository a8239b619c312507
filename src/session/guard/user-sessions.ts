import { AuthState } from '../../auth/auth-state.js';
import { GuardRegistry, unsupported } from '../../auth/guards/guard-registry.js';
import { currentContext } from '../../core/context/context.js';
import { Injectable } from '../../core/injection/decorators.js';
import { ModuleRef } from '../../core/injection/module-ref.js';
import { WebSettings } from '../web/web-settings.js';
import { SessionDriver } from './session-driver.js';

/** One browser in which a user is signed in. Its `id` is no secret, and cannot be used to sign in. */
export interface UserSession {
  readonly id: string;
  readonly ip: string | null;
  readonly user_agent: string | null;
  readonly signed_in_at: Date;
  /** Exact to about a minute. */
  readonly last_seen_at: Date;
  readonly remembered: boolean;
  /** Whether the request in progress comes from it. */
  readonly current: boolean;
}

export interface UserSessionsOptions {
  /** Default: the request's session guard, else the first one. */
  guard?: string;
}

/** Lists and ends the sessions of a user. Ending one ends its remember-me cookie too. */
@Injectable()
export class UserSessions {
  /** @internal */
  constructor(
    private readonly module: ModuleRef,
    private readonly settings: WebSettings,
  ) {}

  /** The most recently seen first. */
  async list(user: object, options?: UserSessionsOptions): Promise<UserSession[]> {
    const { driver, subject, current } = await this.#find(user, options);
    const entries = await driver.logins.list.all(subject);
    const live = await Promise.all(entries.map(async ({ login }) => driver.users.resume(login)));
    return entries
      .filter((_entry, index) => live[index])
      .map(({ login, ip, user_agent, signed_in_at, seen_at, remember }) => ({
        id: login.id,
        ip,
        user_agent,
        signed_in_at: new Date(signed_in_at),
        last_seen_at: new Date(seen_at),
        remembered: remember !== null,
        current: login.id === current,
      }));
  }

  /** Says whether the user had a session with this id. */
  async end(user: object, id: string, options?: UserSessionsOptions): Promise<boolean> {
    const { driver, subject } = await this.#find(user, options);
    return (await driver.logins.end(subject, (login) => login.id === id)) > 0;
  }

  /** Ends all but the request's own, and says how many. `auth.logoutEverywhere()` ends tokens as well. */
  async endOthers(user: object, options?: UserSessionsOptions): Promise<number> {
    const { driver, subject, current } = await this.#find(user, options);
    return driver.logins.end(subject, (login) => login.id !== current);
  }

  async #find(user: object, { guard }: UserSessionsOptions = {}) {
    const { guards } = this.settings;
    const registry = await this.module.make(GuardRegistry);
    const context = currentContext();
    const state = context && AuthState.of(context, registry);
    const name = guard ?? [state?.currentGuard ?? '', ...guards].find((one) => guards.has(one)) ?? registry.defaultName;
    const driver = registry.get(name);
    if (!(driver instanceof SessionDriver)) unsupported(name, 'keeps no sessions');
    return { driver, subject: await driver.users.subjectOf(user), current: (await state?.identity(name))?.login?.id };
  }
}

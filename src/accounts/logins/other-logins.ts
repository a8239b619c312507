import { Auth } from '../../auth/auth.js';
import { Injectable } from '../../core/injection/decorators.js';
import { ModuleRef } from '../../core/injection/module-ref.js';
import { UserSessions } from '../../session/guard/user-sessions.js';
import { Session } from '../../session/session.js';
import { AccountSettings } from '../account-settings.js';
import { PasswordConfirmation } from '../passwords/password-confirmation.js';
import { UserStore } from '../users/user-store.js';

/** Ends a user's logins after a change to how they sign in. */
@Injectable()
export class OtherLogins {
  constructor(
    private readonly auth: Auth,
    private readonly settings: AccountSettings,
    private readonly users: UserStore,
    private readonly confirmation: PasswordConfirmation,
    private readonly module: ModuleRef,
  ) {}

  endAll(user: object): Promise<void> {
    return this.auth.logoutEverywhere(user, { guard: this.settings.mainGuard });
  }

  /** Spares the request's own login. A browser gets new cookies, so that copies of the old ones die too. */
  async end(user: object): Promise<void> {
    const [current, guard] = [await this.auth.user(), this.auth.currentGuard()];
    const isOwn = current && (await this.users.serves(guard)) && this.users.idOf(current) === this.users.idOf(user);
    if (!isOwn) return this.endAll(user);
    await this.auth.logoutEverywhere(user, { guard, keepCurrent: true });
    if (!this.settings.isSessionGuard(guard)) return;
    (await this.module.make(Session)).regenerate();
    const sessions = await (await this.module.make(UserSessions)).list(user, { guard });
    if (!sessions.some((session) => session.current && session.remembered)) return;
    const confirmedAt = await this.confirmation.confirmedAt();
    await this.auth.login(user, { remember: true });
    if (confirmedAt !== undefined) await this.confirmation.record(confirmedAt);
  }
}

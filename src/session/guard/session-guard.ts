import type { GuardFactory } from '../../auth/guards/guard-driver.js';
import type { UserSource } from '../../auth/users/user-provider.js';
import type { Duration } from '../../core/duration.js';
import { lifetime, Timeouts } from '../session-options.js';
import { SealedStore } from '../state/sealed-store.js';
import { webSettings } from '../web/web-route.js';
import type { GuardRoutes } from './guard-redirects.js';
import { LoginList } from './login-list.js';
import { Logins } from './logins.js';
import { SessionDriver } from './session-driver.js';

export interface SessionGuardOptions extends GuardRoutes {
  users: UserSource;
  /** How long "remember me" lasts from the login. Default: 30 days. */
  rememberFor?: Duration;
}

/**
 * A guard that keeps its user in the session. Routes that name it are web routes.
 *
 * @example AuthModule.forRoot({ guards: { web: sessionGuard({ users: entityUsers(User) }) } })
 */
export function sessionGuard(options: SessionGuardOptions): GuardFactory {
  return async ({ name, module, users: usersOf }) => {
    const settings = await webSettings(module, `The guard '${name}'`);
    const users = usersOf(options.users);
    const logins = new Logins(
      new LoginList(await module.make(SealedStore), name),
      users,
      await module.make(Timeouts),
      lifetime(options.rememberFor ?? '30d', 'rememberFor'),
    );
    settings.guards.add(name);
    return new SessionDriver(name, users, logins, settings, options);
  };
}

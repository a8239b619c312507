import { currentContext } from '../../core/context/context.js';
import { AuthState } from '../auth-state.js';
import type { Login } from './revocations.js';
import type { Users } from './users.js';

/**
 * Starts a login that no password backs. A request whose own login has been ended since its guard ran
 * cannot start another for the same user, or a stolen token could outlive a logout everywhere.
 */
export async function beginLogin(users: Users, user: object): Promise<Login> {
  const login = await users.begin(user);
  const context = currentContext();
  const state = context && AuthState.find(context);
  const own = state?.known(state.currentGuard)?.login;
  if (state && own?.provider === login.provider && own.subject === login.subject && !(await users.resume(own)))
    throw state.unauthenticated();
  return login;
}

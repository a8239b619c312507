import type { AuthState } from '../auth-state.js';
import type { Login } from './revocations.js';

/** The current guard, unless its provider disowns `user`: an administrator may be signing a customer out. */
export async function guardOfUser(user: object, { registry, currentGuard }: AuthState): Promise<string> {
  for (const name of [currentGuard, ...registry.drivers.keys()]) {
    const provider = await registry.get(name).users?.provider();
    if (provider && provider.owns?.(user) !== false) return name;
  }
  return currentGuard;
}

/** Ends the user's logins on every guard whose provider has the same name as that of `guard`. */
export async function endLogins(user: object, guard: string, keep: Login | undefined, state: AuthState): Promise<void> {
  const users = state.registry.usersOf(guard);
  const kept = await users.endAll(user, keep);
  const { name: providerName } = await users.provider();
  const subject = await users.subjectOf(user);
  for (const [name, driver] of state.registry.drivers) {
    if ((await driver.users?.provider())?.name !== providerName) continue;
    await driver.logoutEverywhere?.(user, kept);
    const login = state.known(name)?.login;
    if (login?.subject === subject && login.id !== kept?.id) state.set(name, null);
  }
}

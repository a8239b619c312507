import type { AuthOptions } from '../auth/auth-options.js';
import { jwtGuard } from '../auth/guards/jwt/jwt-guard.js';
import { entityUsers } from '../database/auth/entity-users.js';
import { personalTokenGuard } from '../database/auth/personal-token-guard.js';
import { sessionGuard } from '../session/guard/session-guard.js';
import { guardNames } from './account-settings.js';
import type { AccountsOptions } from './accounts-options.js';

/** The guards of an application that does not configure `AuthModule` itself. The first is the default one. */
export function defaultGuards(options: AccountsOptions): AuthOptions {
  const { user, fields, features, home } = options;
  const users = entityUsers(user, { password: fields?.password });
  const { web, api } = guardNames(options);
  const homeRoute = home ?? (features?.dashboard === false ? '/' : 'dashboard');
  return {
    guards: {
      ...(api && { [api]: jwtGuard({ users }) }),
      ...(web && { [web]: sessionGuard({ users, homeRoute }) }),
      ...(features?.tokens !== false && { token: personalTokenGuard({ users }) }),
    },
  };
}

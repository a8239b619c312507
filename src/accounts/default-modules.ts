import type { AuthOptions } from '../auth/auth-options.js';
import { AuthModule } from '../auth/auth.module.js';
import { jwtGuard } from '../auth/guards/jwt/jwt-guard.js';
import type { DynamicModule } from '../core/modules/module.decorator.js';
import { entityUsers } from '../database/auth/entity-users.js';
import { personalTokenGuard } from '../database/auth/personal-token-guard.js';
import { Database } from '../database/database.js';
import { MailModule } from '../mail/mail.module.js';
import type { PermissionsOptions } from '../permissions/permissions-options.js';
import { PermissionsModule } from '../permissions/permissions.module.js';
import { sessionGuard } from '../session/guard/session-guard.js';
import { SessionModule } from '../session/session.module.js';
import { ViewsModule } from '../views/views.module.js';
import { guardNames } from './account-settings.js';
import { ACCOUNTS_OPTIONS, type AccountsOptions } from './accounts-options.js';
import { SiteModule } from './pages/site/site.module.js';
import { OWN_ROLE_TABLES } from './teams/role-tables.js';

/** The first guard is the default one. */
function defaultGuards(options: AccountsOptions): AuthOptions {
  const { user, fields, features, home } = options;
  const users = entityUsers(user, { password: fields?.password });
  const { web, api } = guardNames(options);
  const homeRoute = home ?? (features?.dashboard === false ? '/' : 'dashboard');
  return {
    guards: {
      ...(api && { [api]: jwtGuard({ users }) }),
      ...(web && { [web]: sessionGuard({ users, homeRoute }) }),
      ...(features?.tokens !== false && { token: personalTokenGuard({ users, realm: api }) }),
    },
  };
}

function defaultPermissions({ user }: AccountsOptions, db: Database): PermissionsOptions {
  return { ...OWN_ROLE_TABLES, connection: db.connections.of(user).name };
}

/** What the module needs, as it is configured for an application that does not do so itself. */
export function defaultModules(off: { web: boolean; teams: boolean }): DynamicModule[] {
  const inject = [ACCOUNTS_OPTIONS];
  const modules = [MailModule.forRoot(), AuthModule.forRootAsync({ inject, useFactory: defaultGuards })];
  if (!off.web) {
    const site = SiteModule.forRootAsync({ inject, useFactory: (options: AccountsOptions) => options.site ?? {} });
    modules.push(SessionModule.forRoot(), ViewsModule.forRoot(), site);
  }
  if (!off.teams)
    modules.push(PermissionsModule.forRootAsync({ inject: [...inject, Database], useFactory: defaultPermissions }));
  return modules;
}

import { GuardRegistry } from '../auth/guards/guard-registry.js';
import { Injectable } from '../core/injection/decorators.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { Database } from '../database/database.js';
import { TEAM_RESOLVER } from '../permissions/current-team.js';
import { AccountLimits } from './account-limits.js';
import { AccountSettings } from './account-settings.js';
import { ACCOUNTS_OPTIONS, type AccountsOptions } from './accounts-options.js';
import { defaultModules } from './default-modules.js';
import { OtherLogins } from './logins/other-logins.js';
import { SessionsController } from './logins/sessions.controller.js';
import { TokensController } from './logins/tokens.controller.js';
import { AccountMailer } from './mail/account-mailer.js';
import { Errands } from './mail/errands.js';
import { ChangePassword } from './passwords/change-password.js';
import { ConfirmPasswordController } from './passwords/confirm-password.controller.js';
import { CurrentPassword } from './passwords/current-password.js';
import { PasswordConfirmation } from './passwords/password-confirmation.js';
import { PasswordPolicy } from './passwords/password-policy.js';
import { PasswordResetController } from './passwords/password-reset.controller.js';
import { PasswordResets } from './passwords/password-resets.js';
import { DashboardController } from './profile/dashboard.controller.js';
import { DeleteUser } from './profile/delete-user.js';
import { ProfileController } from './profile/profile.controller.js';
import { UpdateProfile } from './profile/update-profile.js';
import { replaceable } from './replaceable.js';
import { AccountsPlugin } from './routes/accounts.plugin.js';
import { PageRenderer } from './routes/page-renderer.js';
import { AuthenticateUser } from './sign-in/authenticate-user.js';
import { CreateUser } from './sign-in/create-user.js';
import { LoginController } from './sign-in/login.controller.js';
import { MeController } from './sign-in/me.controller.js';
import { RegistrationController } from './sign-in/registration.controller.js';
import { CurrentTeamResolver } from './teams/current-team-resolver.js';
import { RoleTables } from './teams/role-tables.js';
import { TeamAccess } from './teams/team-access.js';
import { TeamInvitationsController } from './teams/team-invitations.controller.js';
import { TeamInvitations } from './teams/team-invitations.js';
import { TeamMembersController } from './teams/team-members.controller.js';
import { TeamMembers } from './teams/team-members.js';
import { TeamPages } from './teams/team-pages.js';
import { TeamRecords } from './teams/team-records.js';
import { TeamRoles } from './teams/team-roles.js';
import { TEAMS_SCHEMA } from './teams/teams-schema.js';
import { TeamsController } from './teams/teams.controller.js';
import { Teams } from './teams/teams.js';
import { ChallengeController } from './two-factor/challenge.controller.js';
import { DemandCode } from './two-factor/demand-code.js';
import { RecoveryCodes } from './two-factor/recovery-codes.js';
import { TwoFactorChallenge } from './two-factor/two-factor-challenge.js';
import { TwoFactorController } from './two-factor/two-factor.controller.js';
import { TwoFactor } from './two-factor/two-factor.js';
import { AccountRecords } from './users/account-records.js';
import { ACCOUNTS_SCHEMA } from './users/accounts-schema.js';
import { UserStore } from './users/user-store.js';
import { EmailVerification } from './verification/email-verification.js';
import { VerificationController } from './verification/verification.controller.js';

const ACTIONS = [
  CreateUser,
  AuthenticateUser,
  UpdateProfile,
  ChangePassword,
  DeleteUser,
  PasswordPolicy,
  PasswordResets,
  EmailVerification,
  TwoFactor,
  TwoFactorChallenge,
  Teams,
  TeamMembers,
  TeamInvitations,
  AccountMailer,
];

/** Exported too, since an application's subclass of an action is built in the application's module. */
const SERVICES = [
  AccountSettings,
  AccountLimits,
  AccountRecords,
  CurrentPassword,
  PasswordConfirmation,
  OtherLogins,
  RecoveryCodes,
  TeamRecords,
  TeamRoles,
  TeamAccess,
  Errands,
];

/** Has the limits and roles checked at boot, and tells the migrator about the tables. It connects to nothing. */
@Injectable()
class AccountsBoot {
  constructor(
    private readonly settings: AccountSettings,
    private readonly db: Database,
    _limits: AccountLimits,
    _roles: TeamRoles,
  ) {}

  onModuleInit(): void {
    const connection = this.db.connections.of(this.settings.options.user).name;
    this.db.declare(ACCOUNTS_SCHEMA, connection);
    if (this.settings.has('teams')) this.db.declare(TEAMS_SCHEMA, connection);
  }
}

/**
 * Sign-up, login, passwords, verification, two-factor, sessions, tokens and teams, as pages and as JSON.
 * It brings guards, sessions, views, mail and permissions with their defaults, unless the application configures them.
 *
 * @example AccountsModule.forRoot({ user: User })
 */
@FrameworkModule({
  controllers: [
    RegistrationController,
    LoginController,
    MeController,
    PasswordResetController,
    ConfirmPasswordController,
    VerificationController,
    DashboardController,
    ProfileController,
    ChallengeController,
    TwoFactorController,
    SessionsController,
    TokensController,
    TeamsController,
    TeamMembersController,
    TeamInvitationsController,
  ],
  providers: [
    ...ACTIONS.flatMap(replaceable),
    ...SERVICES,
    { provide: UserStore, inject: [AccountSettings, GuardRegistry, Database], useFactory: UserStore.open },
    PageRenderer,
    TeamPages,
    DemandCode,
    RoleTables,
    { provide: TEAM_RESOLVER, useClass: CurrentTeamResolver },
    AccountsPlugin,
    AccountsBoot,
  ],
  exports: [...ACTIONS, ...SERVICES, UserStore, TEAM_RESOLVER],
})
export class AccountsModule {
  static forRoot(options: AccountsOptions): DynamicModule {
    const off = { web: options.web === false, teams: options.features?.teams === false };
    return { ...configure(AccountsModule, ACCOUNTS_OPTIONS, options), defaults: defaultModules(off) };
  }

  /** `web: false` and `teams: false` can stand beside the factory, and then leave out the modules that they need. */
  static forRootAsync(options: AsyncOptions<AccountsOptions> & { web?: false; teams?: false }): DynamicModule {
    const off = { web: options.web === false, teams: options.teams === false };
    const useFactory = async (...dependencies: never[]): Promise<AccountsOptions> => {
      const given = await options.useFactory(...dependencies);
      const features = { ...given.features, ...(off.teams && { teams: false }) };
      return { ...given, features, ...(off.web && { web: false }) };
    };
    const module = configureAsync(AccountsModule, ACCOUNTS_OPTIONS, { ...options, useFactory });
    return { ...module, defaults: defaultModules(off) };
  }
}

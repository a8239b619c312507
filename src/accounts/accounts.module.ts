import { AuthModule } from '../auth/auth.module.js';
import { GuardRegistry } from '../auth/guards/guard-registry.js';
import { Injectable } from '../core/injection/decorators.js';
import { configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { Module, type DynamicModule } from '../core/modules/module.decorator.js';
import { Database } from '../database/database.js';
import { MailModule } from '../mail/mail.module.js';
import { SessionModule } from '../session/session.module.js';
import { ViewsModule } from '../views/views.module.js';
import { AccountLimits } from './account-limits.js';
import { AccountSettings } from './account-settings.js';
import { ACCOUNTS_OPTIONS, type AccountsOptions } from './accounts-options.js';
import { defaultGuards } from './default-guards.js';
import { OtherLogins } from './logins/other-logins.js';
import { SessionsController } from './logins/sessions.controller.js';
import { TokensController } from './logins/tokens.controller.js';
import { AccountMailer } from './mail/account-mailer.js';
import { Errands } from './mail/errands.js';
import { SiteModule } from './pages/site/site.module.js';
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
  Errands,
];

/** Has the limits checked at boot, and tells the migrator about the tables. It connects to nothing. */
@Injectable()
class AccountsBoot {
  constructor(
    private readonly settings: AccountSettings,
    private readonly db: Database,
    _limits: AccountLimits,
  ) {}

  onModuleInit(): void {
    this.db.declare(ACCOUNTS_SCHEMA, this.db.connections.of(this.settings.options.user).name);
  }
}

function fromOptions<T>(useFactory: (options: AccountsOptions) => T): AsyncOptions<T> {
  return { inject: [ACCOUNTS_OPTIONS], useFactory };
}

/**
 * Sign-up, login, passwords, verification, two-factor, sessions, tokens and teams, as pages and as JSON.
 * It brings guards, sessions, views and mail with their defaults, unless the application configures them.
 *
 * @example AccountsModule.forRoot({ user: User })
 */
@Module({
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
  ],
  providers: [
    ...ACTIONS.flatMap(replaceable),
    ...SERVICES,
    { provide: UserStore, inject: [AccountSettings, GuardRegistry, Database], useFactory: UserStore.open },
    PageRenderer,
    DemandCode,
    AccountsPlugin,
    AccountsBoot,
  ],
  exports: [...ACTIONS, ...SERVICES, UserStore],
})
export class AccountsModule {
  static forRoot(options: AccountsOptions): DynamicModule {
    return AccountsModule.forRootAsync({ useFactory: () => options, web: options.web === false ? false : undefined });
  }

  /** `web: false` stands beside the factory, because it decides which modules are imported. */
  static forRootAsync({ web, useFactory, ...rest }: AsyncOptions<AccountsOptions> & { web?: false }): DynamicModule {
    const site = SiteModule.forRootAsync(fromOptions((options) => options.site ?? {}));
    return {
      ...configureAsync(AccountsModule, ACCOUNTS_OPTIONS, {
        ...rest,
        useFactory: async (...given) => ({ ...(await useFactory(...given)), ...(web === false && { web }) }),
      }),
      defaults: [
        MailModule.forRoot(),
        AuthModule.forRootAsync(fromOptions(defaultGuards)),
        ...(web === false ? [] : [SessionModule.forRoot(), ViewsModule.forRoot(), site]),
      ],
    };
  }
}

import type { AccountPages } from '../page-props.js';
import { ConfirmPasswordPage } from './confirm-password.page.js';
import { DashboardPage } from './dashboard.page.js';
import { ForgotPasswordPage } from './forgot-password.page.js';
import { InvitationPage } from './invitation.page.js';
import { LoginPage } from './login.page.js';
import { ProfilePage } from './profile.page.js';
import { RegisterPage } from './register.page.js';
import { ResetPasswordPage } from './reset-password.page.js';
import { SessionsPage } from './sessions.page.js';
import { TeamPage } from './team.page.js';
import { TeamsPage } from './teams.page.js';
import { TokensPage } from './tokens.page.js';
import { TwoFactorChallengePage } from './two-factor-challenge.page.js';
import { TwoFactorPage } from './two-factor.page.js';
import { VerifyEmailPage } from './verify-email.page.js';

export const accountPages: AccountPages = {
  confirmPassword: ConfirmPasswordPage,
  dashboard: DashboardPage,
  forgotPassword: ForgotPasswordPage,
  invitation: InvitationPage,
  login: LoginPage,
  profile: ProfilePage,
  register: RegisterPage,
  resetPassword: ResetPasswordPage,
  sessions: SessionsPage,
  team: TeamPage,
  teams: TeamsPage,
  tokens: TokensPage,
  twoFactorChallenge: TwoFactorChallengePage,
  twoFactor: TwoFactorPage,
  verifyEmail: VerifyEmailPage,
};

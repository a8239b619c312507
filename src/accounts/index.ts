export {
  AccountDeleted,
  EmailChanged,
  EmailVerified,
  PasswordChanged,
  TwoFactorChanged,
  TwoFactorFailed,
  UserRegistered,
} from './account-events.js';
export type { AccountsOptions } from './accounts-options.js';
export { AccountsModule } from './accounts.module.js';
export { AccountMailer } from './mail/account-mailer.js';
export {
  AccountMail,
  ResetPasswordMail,
  SecurityNoticeMail,
  TeamInvitationMail,
  VerifyEmailMail,
} from './mail/account-mails.js';
export type {
  AccountForm,
  AccountLinks,
  AccountPageName,
  AccountPageProps,
  AccountPages,
  MemberRow,
  TokenRow,
} from './page-props.js';
export { ChangePassword } from './passwords/change-password.js';
export { ConfirmPassword } from './passwords/confirm-password.decorator.js';
export { PasswordPolicy } from './passwords/password-policy.js';
export { PasswordResets } from './passwords/password-resets.js';
export { DeleteUser } from './profile/delete-user.js';
export { UpdateProfile, type ProfileInput } from './profile/update-profile.js';
export { AuthenticateUser, type LoginInput } from './sign-in/authenticate-user.js';
export { CreateUser, type NewUser } from './sign-in/create-user.js';
export { CurrentTeam } from './teams/current-team.decorator.js';
export { TeamInvitations, type TeamInvitation } from './teams/team-invitations.js';
export { TeamMembers, type TeamMember } from './teams/team-members.js';
export { Teams, type Team } from './teams/teams.js';
export { TwoFactorChallenge } from './two-factor/two-factor-challenge.js';
export { TwoFactor } from './two-factor/two-factor.js';
export { normalizeEmail } from './users/email.js';
export { EmailVerification } from './verification/email-verification.js';
export { Verified } from './verification/verified.decorator.js';
export { PageHeader } from './pages/components/blocks.js';
export type { FormField } from './pages/components/field.js';
export { Form, type FormProps } from './pages/components/form.js';
export { appLayout, cardLayout } from './pages/components/layouts.js';
export type { NavigationLink, Site, SiteOptions } from './pages/site/site.js';
export type { Theme, ThemeClasses, ThemeOptions } from './pages/site/theme.js';
export { bootstrapTheme, tailwindTheme } from './pages/site/themes.js';

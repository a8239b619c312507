import { Auth } from '../../auth/auth.js';
import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { Router } from '../../http/routing/router.js';
import { Body } from '../../validation/parameters.js';
import { AccountSettings } from '../account-settings.js';
import { ChangePassword } from '../passwords/change-password.js';
import { CurrentPassword } from '../passwords/current-password.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { hasSession, outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { ChangePasswordRequest, PasswordRequest, UpdateProfileRequest } from '../routes/requests.js';
import { toFrontPage } from '../sign-in/login.controller.js';
import { EmailVerification } from '../verification/email-verification.js';
import { DeleteUser } from './delete-user.js';
import { UpdateProfile } from './update-profile.js';

const PROFILE = { feature: 'profile', web: 'profile', api: 'me', field: 'current_password' } as const;

const toProfile = (): Reply => redirectToRoute('profile');

@Controller()
export class ProfileController {
  constructor(
    private readonly updateProfile: UpdateProfile,
    private readonly changePassword: ChangePassword,
    private readonly deleteUser: DeleteUser,
    private readonly current: CurrentPassword,
    private readonly verification: EmailVerification,
    private readonly auth: Auth,
    private readonly router: Router,
    private readonly settings: AccountSettings,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { feature: 'profile', web: 'profile', name: 'profile' })
  async show(@CurrentUser() user: object): Promise<Reply> {
    const { pages } = this;
    return pages.render('profile', {
      update: pages.form('profile.update'),
      changePassword: pages.form('password.update'),
      deleteAccount: this.settings.has('deleteAccount') ? pages.form('profile.destroy') : undefined,
      resendVerification: (await this.verification.isVerified(user)) ? undefined : pages.form('verification.send'),
    });
  }

  @AccountRoute('PATCH', { ...PROFILE, name: 'profile.update' })
  async update(@CurrentUser() user: object, @Body() input: UpdateProfileRequest): Promise<Presentable> {
    await this.updateProfile.handle(user, input);
    return outcome({ data: user, status: 'Your profile is saved.', to: toProfile });
  }

  @AccountRoute('PUT', {
    ...PROFILE,
    web: 'profile/password',
    api: 'me/password',
    name: 'password.update',
    status: 204,
  })
  async password(@CurrentUser() user: object, @Body() input: ChangePasswordRequest): Promise<Presentable> {
    await this.changePassword.handle(user, input);
    return outcome({ status: 'Your password is changed, and your other sessions have ended.', to: toProfile });
  }

  @AccountRoute('DELETE', {
    ...PROFILE,
    feature: 'deleteAccount',
    name: 'profile.destroy',
    status: 204,
    field: 'password',
  })
  async destroy(@CurrentUser() user: object, @Body() input: PasswordRequest): Promise<Presentable> {
    await this.current.verify(user, input.password, 'password');
    await this.deleteUser.handle(user);
    if (hasSession()) await this.auth.logout();
    return outcome({ status: 'Your account is deleted.', to: () => toFrontPage(this.router) });
  }
}

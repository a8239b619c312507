import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { redirectIntended } from '../../session/forms/redirects.js';
import { Body } from '../../validation/parameters.js';
import { AccountSettings } from '../account-settings.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { PasswordRequest } from '../routes/requests.js';
import { CurrentPassword } from './current-password.js';
import { PasswordConfirmation } from './password-confirmation.js';

@Controller()
export class ConfirmPasswordController {
  constructor(
    private readonly current: CurrentPassword,
    private readonly confirmation: PasswordConfirmation,
    private readonly settings: AccountSettings,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { web: 'confirm-password', name: 'password.confirm' })
  show(): Promise<Reply> {
    return this.pages.render('confirmPassword', { form: this.pages.form('password.confirm.store') });
  }

  @AccountRoute('POST', {
    web: 'confirm-password',
    api: 'auth/confirm-password',
    name: 'password.confirm.store',
    status: 204,
    field: 'password',
  })
  async confirm(@CurrentUser() user: object, @Body() input: PasswordRequest): Promise<Presentable> {
    await this.current.verify(user, input.password, 'password');
    await this.confirmation.record();
    return outcome({ to: () => redirectIntended(this.settings.home) });
  }
}

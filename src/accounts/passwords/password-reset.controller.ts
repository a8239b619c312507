import { setTimeout as sleep } from 'node:timers/promises';
import { Controller } from '../../http/decorators/controller.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { Body, Param } from '../../validation/parameters.js';
import { AccountLimits } from '../account-limits.js';
import { Errands } from '../mail/errands.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { EmailRequest, ResetPasswordRequest } from '../routes/requests.js';
import { requireEmail } from '../users/field-problems.js';
import { PasswordResets } from './password-resets.js';

/** A link may be opened in a browser that is still signed in. */
const OPEN = { feature: 'passwordReset', admits: 'anyone' } as const;
const ANSWER_AFTER = 250;

@Controller()
export class PasswordResetController {
  constructor(
    private readonly resets: PasswordResets,
    private readonly limits: AccountLimits,
    private readonly errands: Errands,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { ...OPEN, web: 'forgot-password', name: 'password.request' })
  showRequest(): Promise<Reply> {
    return this.pages.render('forgotPassword', { form: this.pages.form('password.email') });
  }

  @AccountRoute('POST', {
    ...OPEN,
    web: 'forgot-password',
    api: 'auth/forgot-password',
    name: 'password.email',
    field: 'email',
  })
  async request(@Body() input: EmailRequest): Promise<Presentable> {
    const email = requireEmail(input.email);
    await this.limits.count('forgotPassword');
    // The answer waits for the clock and not for the work, so neither its time nor a failure shows who has an account.
    const pause = sleep(ANSWER_AFTER);
    void this.errands.start(() => this.resets.sendLink(email));
    await pause;
    const message = 'If an account has this email address, a link to reset its password is on its way.';
    return outcome({ data: { message }, status: message, to: () => redirectToRoute('password.request') });
  }

  @AccountRoute('GET', { ...OPEN, web: 'reset-password/:token', name: 'password.reset' })
  showReset(@Param('token') token: string): Promise<Reply> {
    return this.pages.render('resetPassword', { token, form: this.pages.form('password.store') });
  }

  @AccountRoute('POST', { ...OPEN, web: 'reset-password', api: 'auth/reset-password', name: 'password.store' })
  async reset(@Body() input: ResetPasswordRequest): Promise<Presentable> {
    await this.resets.reset(input);
    const message = 'Your password has been reset. Log in with the new one.';
    return outcome({ data: { message }, status: message, to: () => redirectToRoute('login') });
  }
}

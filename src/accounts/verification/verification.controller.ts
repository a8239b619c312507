import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable } from '../../http/responses/reply.js';
import { Signed } from '../../http/signed-urls/signed.decorator.js';
import { redirectIntended } from '../../session/forms/redirects.js';
import { Param } from '../../validation/parameters.js';
import { AccountLimits } from '../account-limits.js';
import { AccountSettings } from '../account-settings.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { isBrowser, outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { UserStore } from '../users/user-store.js';
import { EmailVerification } from './email-verification.js';

const NOTICE = { feature: 'emailVerification', web: 'verify-email', api: 'auth/verify-email' } as const;

@Controller()
export class VerificationController {
  constructor(
    private readonly verification: EmailVerification,
    private readonly users: UserStore,
    private readonly limits: AccountLimits,
    private readonly settings: AccountSettings,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { ...NOTICE, name: 'verification.notice' })
  async show(@CurrentUser() user: object): Promise<object> {
    const verified = await this.verification.isVerified(user);
    if (!isBrowser()) return { verified };
    if (verified) return redirectIntended(this.settings.home);
    return this.pages.render('verifyEmail', { resend: this.pages.form('verification.send') });
  }

  @AccountRoute('POST', { ...NOTICE, name: 'verification.send', field: 'email' })
  async resend(@CurrentUser() user: object): Promise<Presentable> {
    await this.limits.count('mail', this.users.idOf(user));
    const verified = await this.verification.isVerified(user);
    await this.verification.sendLink(user);
    const message = verified ? 'Your email address is already verified.' : 'A new verification link is on its way.';
    return outcome({ data: { message }, status: message });
  }

  /** The link is the proof, so it works in any browser. It signs nobody in. */
  @AccountRoute('GET', {
    feature: 'emailVerification',
    web: 'verify-email/:id/:hash',
    api: 'auth/verify-email/:id/:hash',
    name: 'verification.verify',
    admits: 'anyone',
  })
  @Signed()
  async verify(
    @Param('id') id: string,
    @Param('hash') hash: string,
    @CurrentUser() visitor: object | null,
  ): Promise<Presentable> {
    await this.verification.follow(id, hash);
    return outcome({
      data: { verified: true },
      status: 'The email address is verified.',
      to: () => (visitor ? redirectIntended(this.settings.home) : redirectToRoute('login')),
    });
  }
}

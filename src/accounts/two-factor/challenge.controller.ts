import { Controller } from '../../http/decorators/controller.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { redirectIntended } from '../../session/forms/redirects.js';
import { Body } from '../../validation/parameters.js';
import { AccountSettings } from '../account-settings.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { isBrowser, outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { ChallengeRequest } from '../routes/requests.js';
import { TwoFactorChallenge } from './two-factor-challenge.js';

const CHALLENGE = { feature: 'twoFactor', admits: 'anyone', web: 'two-factor-challenge' } as const;

@Controller()
export class ChallengeController {
  constructor(
    private readonly challenge: TwoFactorChallenge,
    private readonly settings: AccountSettings,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { ...CHALLENGE, name: 'two-factor.challenge' })
  async show(): Promise<Reply> {
    if (!(await this.challenge.isWaiting())) return redirectToRoute('login');
    return this.pages.render('twoFactorChallenge', { form: this.pages.form('two-factor.login') });
  }

  @AccountRoute('POST', { ...CHALLENGE, api: 'auth/two-factor-challenge', name: 'two-factor.login', field: 'code' })
  async complete(@Body() input: ChallengeRequest): Promise<Presentable> {
    try {
      return outcome({ data: await this.challenge.complete(input), to: () => redirectIntended(this.settings.home) });
    } catch (error) {
      if (!(error instanceof HttpException && error.code === 'E_INVALID_CHALLENGE' && isBrowser())) throw error;
      return outcome({ status: error.message, to: () => redirectToRoute('login') });
    }
  }
}

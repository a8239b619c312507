import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { Body } from '../../validation/parameters.js';
import { ConfirmPassword } from '../passwords/confirm-password.decorator.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { isBrowser, outcome, pullSecret } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { CodeRequest } from '../routes/requests.js';
import { TwoFactor } from './two-factor.js';

const at = (path = '') =>
  ({ feature: 'twoFactor', web: `profile/two-factor${path}`, api: `me/two-factor${path}`, field: 'code' }) as const;

const to = (): Reply => redirectToRoute('profile.two-factor');

function withCodes(codes: string[], status: string): Presentable {
  return outcome({ data: { recovery_codes: codes }, secret: { name: 'recovery_codes', value: codes }, status, to });
}

@Controller()
@ConfirmPassword()
export class TwoFactorController {
  constructor(
    private readonly twoFactor: TwoFactor,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { ...at(), name: 'profile.two-factor' })
  async show(@CurrentUser() user: object): Promise<object> {
    const status = await this.twoFactor.status(user);
    if (!isBrowser()) return status;
    const { enabled, setup } = status;
    return this.pages.render('twoFactor', {
      enabled,
      setup: setup && { qrCode: setup.qr_code, secret: setup.secret, uri: setup.uri },
      recoveryCodes: await pullSecret<string[]>('recovery_codes'),
      recoveryCodesLeft: status.recovery_codes_left,
      enable: this.pages.form('two-factor.enable'),
      confirm: this.pages.form('two-factor.confirm'),
      regenerate: this.pages.form('two-factor.recovery-codes'),
      disable: this.pages.form('two-factor.disable'),
    });
  }

  @AccountRoute('POST', { ...at(), name: 'two-factor.enable' })
  async enable(@CurrentUser() user: object): Promise<Presentable> {
    return outcome({ data: await this.twoFactor.enable(user), to });
  }

  @AccountRoute('POST', { ...at('/confirm'), name: 'two-factor.confirm' })
  async confirm(@CurrentUser() user: object, @Body() input: CodeRequest): Promise<Presentable> {
    return withCodes(await this.twoFactor.confirm(user, input.code), 'Two-factor authentication is on.');
  }

  @AccountRoute('POST', { ...at('/recovery-codes'), name: 'two-factor.recovery-codes' })
  async replaceCodes(@CurrentUser() user: object): Promise<Presentable> {
    return withCodes(await this.twoFactor.replaceRecoveryCodes(user), 'Your old recovery codes no longer work.');
  }

  @AccountRoute('DELETE', { ...at(), name: 'two-factor.disable', status: 204 })
  async disable(@CurrentUser() user: object): Promise<Presentable> {
    await this.twoFactor.disable(user);
    return outcome({ status: 'Two-factor authentication is off.', to });
  }
}

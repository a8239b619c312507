import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import type { Reply } from '../../http/responses/reply.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { TwoFactor } from '../two-factor/two-factor.js';

@Controller()
export class DashboardController {
  constructor(
    private readonly twoFactor: TwoFactor,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { feature: 'dashboard', web: 'dashboard', name: 'dashboard' })
  async show(@CurrentUser() user: object): Promise<Reply> {
    return this.pages.render('dashboard', { team: null, twoFactorEnabled: await this.twoFactor.isEnabled(user) });
  }
}

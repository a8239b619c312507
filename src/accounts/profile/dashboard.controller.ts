import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import type { Reply } from '../../http/responses/reply.js';
import { Urls } from '../../http/routing/urls.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { Teams } from '../teams/teams.js';
import { TwoFactor } from '../two-factor/two-factor.js';

@Controller()
export class DashboardController {
  constructor(
    private readonly twoFactor: TwoFactor,
    private readonly teams: Teams,
    private readonly urls: Urls,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('GET', { feature: 'dashboard', web: 'dashboard', name: 'dashboard' })
  async show(@CurrentUser() user: object): Promise<Reply> {
    const team = await this.teams.current(user);
    return this.pages.render('dashboard', {
      team: team && { name: team.name, url: this.urls.route('teams.show', { team: team.id }) },
      twoFactorEnabled: await this.twoFactor.isEnabled(user),
    });
  }
}

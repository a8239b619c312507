import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import type { Presentable } from '../../http/responses/reply.js';
import { Body, Param } from '../../validation/parameters.js';
import { ConfirmPassword } from '../passwords/confirm-password.decorator.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { isBrowser, outcome } from '../routes/outcome.js';
import { TeamRequest } from '../routes/requests.js';
import { TeamInvitations } from './team-invitations.js';
import { TeamMembers } from './team-members.js';
import { TeamPages, type TeamDetails } from './team-pages.js';
import { at, toTeam, toTeams } from './team-routes.js';
import { Teams } from './teams.js';

@Controller()
export class TeamsController {
  constructor(
    private readonly teams: Teams,
    private readonly members: TeamMembers,
    private readonly invitations: TeamInvitations,
    private readonly pages: TeamPages,
  ) {}

  @AccountRoute('GET', at('teams', 'teams'))
  async list(@CurrentUser() user: object): Promise<object> {
    const teams = await this.teams.list(user);
    return isBrowser() ? this.pages.list(teams) : teams;
  }

  @AccountRoute('POST', at('teams', 'teams.store', 201))
  async create(@CurrentUser() user: object, @Body() input: TeamRequest): Promise<Presentable> {
    const team = await this.teams.create(user, input.name);
    return outcome({ data: team, status: 'Your team is ready.', to: toTeam(team.id) });
  }

  @AccountRoute('GET', at('teams/:team', 'teams.show'))
  async show(@CurrentUser() user: object, @Param('team') team: string): Promise<object> {
    const details: TeamDetails = {
      ...(await this.teams.get(user, team)),
      members: await this.members.list(user, team),
      invitations: await this.invitations.list(user, team),
    };
    return isBrowser() ? this.pages.one(user, details) : details;
  }

  @AccountRoute('PATCH', at('teams/:team', 'teams.update', 204))
  async rename(
    @CurrentUser() user: object,
    @Param('team') team: string,
    @Body() input: TeamRequest,
  ): Promise<Presentable> {
    await this.teams.rename(user, team, input.name);
    return outcome({ status: 'The team is renamed.', to: toTeam(team) });
  }

  @AccountRoute('POST', at('teams/:team/switch', 'teams.switch', 204))
  async switchTo(@CurrentUser() user: object, @Param('team') team: string): Promise<Presentable> {
    await this.teams.switchTo(user, team);
    return outcome({ status: 'You have switched teams.' });
  }

  @AccountRoute('DELETE', at('teams/:team', 'teams.destroy', 204))
  @ConfirmPassword()
  async destroy(@CurrentUser() user: object, @Param('team') team: string): Promise<Presentable> {
    await this.teams.delete(user, team);
    return outcome({ status: 'The team is deleted.', to: toTeams });
  }
}

import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { Body, Param } from '../../validation/parameters.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { outcome } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { InvitationRequest, InviteRequest } from '../routes/requests.js';
import { Verified } from '../verification/verified.decorator.js';
import { TeamInvitations } from './team-invitations.js';
import { at, toTeam } from './team-routes.js';
import { Teams } from './teams.js';

@Controller()
export class TeamInvitationsController {
  constructor(
    private readonly teams: Teams,
    private readonly invitations: TeamInvitations,
    private readonly pages: PageRenderer,
  ) {}

  @AccountRoute('POST', { ...at('teams/:team/invitations', 'team-invitations.store', 201), field: 'email' })
  async invite(
    @CurrentUser() user: object,
    @Param('team') team: string,
    @Body() input: InviteRequest,
  ): Promise<Presentable> {
    const invitation = await this.invitations.invite(user, team, input);
    return outcome({ data: invitation, status: 'The invitation is on its way.', to: toTeam(team) });
  }

  @AccountRoute('DELETE', at('teams/:team/invitations/:invitation', 'team-invitations.destroy', 204))
  async cancel(
    @CurrentUser() user: object,
    @Param('team') team: string,
    @Param('invitation') invitation: string,
  ): Promise<Presentable> {
    await this.invitations.cancel(user, team, invitation);
    return outcome({ status: 'The invitation is cancelled.', to: toTeam(team) });
  }

  /** Opening the link changes nothing, since mail scanners open links too. */
  @AccountRoute('GET', { feature: 'teams', web: 'team-invitations/:token', name: 'team-invitations.show' })
  @Verified()
  async show(@CurrentUser() user: object, @Param('token') token: string): Promise<Reply> {
    const { team_name: teamName, role } = await this.invitations.find(user, token);
    const accept = this.pages.form('team-invitations.accept');
    return this.pages.render('invitation', { teamName, role, token, accept });
  }

  @AccountRoute('POST', at('team-invitations', 'team-invitations.accept'))
  async accept(@CurrentUser() user: object, @Body() input: InvitationRequest): Promise<Presentable> {
    const { team_id: team } = await this.invitations.accept(user, input.token);
    return outcome({ data: await this.teams.get(user, team), status: 'You have joined the team.', to: toTeam(team) });
  }
}

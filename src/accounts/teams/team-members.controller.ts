import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import type { Presentable } from '../../http/responses/reply.js';
import { Body, Param } from '../../validation/parameters.js';
import { ConfirmPassword } from '../passwords/confirm-password.decorator.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { outcome } from '../routes/outcome.js';
import { RoleRequest } from '../routes/requests.js';
import { TeamMembers } from './team-members.js';
import { at, toTeam, toTeams } from './team-routes.js';
import { Teams } from './teams.js';

const MEMBER = 'teams/:team/members/:member';

@Controller()
export class TeamMembersController {
  constructor(
    private readonly teams: Teams,
    private readonly members: TeamMembers,
  ) {}

  @AccountRoute('PATCH', at(MEMBER, 'team-members.update', 204))
  async changeRole(
    @CurrentUser() user: object,
    @Param('team') team: string,
    @Param('member') member: string,
    @Body() input: RoleRequest,
  ): Promise<Presentable> {
    await this.members.changeRole(user, team, member, input.role);
    return outcome({ status: 'The role is changed.', to: toTeam(team) });
  }

  @AccountRoute('DELETE', at(MEMBER, 'team-members.destroy', 204))
  async remove(
    @CurrentUser() user: object,
    @Param('team') team: string,
    @Param('member') member: string,
  ): Promise<Presentable> {
    await this.members.remove(user, team, member);
    const stays = (await this.teams.list(user)).some(({ id }) => id === team);
    if (stays) return outcome({ status: 'The member is removed.', to: toTeam(team) });
    return outcome({ status: 'You have left the team.', to: toTeams });
  }

  @AccountRoute('POST', at(`${MEMBER}/make-owner`, 'team-members.make-owner', 204))
  @ConfirmPassword()
  async makeOwner(
    @CurrentUser() user: object,
    @Param('team') team: string,
    @Param('member') member: string,
  ): Promise<Presentable> {
    await this.members.makeOwner(user, team, member);
    return outcome({ status: 'The team has a new owner.', to: toTeam(team) });
  }
}

import { Injectable } from '../../core/injection/decorators.js';
import type { Reply } from '../../http/responses/reply.js';
import { Urls } from '../../http/routing/urls.js';
import type { MemberRow, TeamRow } from '../page-props.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { TeamAccess, type TeamRight } from './team-access.js';
import type { TeamInvitation } from './team-invitations.js';
import type { TeamMember } from './team-members.js';
import { OWNER, TeamRoles } from './team-roles.js';
import type { Team } from './teams.js';

export interface TeamDetails extends Team {
  members: TeamMember[];
  invitations: TeamInvitation[];
}

/** Turns teams into pages, with only the forms that the user may use. */
@Injectable()
export class TeamPages {
  constructor(
    private readonly access: TeamAccess,
    private readonly roles: TeamRoles,
    private readonly pages: PageRenderer,
    private readonly urls: Urls,
  ) {}

  row({ id: team, name, role, current }: Team): TeamRow {
    const url = this.urls.route('teams.show', { team });
    return { name, role, current, url, switch: this.pages.form('teams.switch', { team }) };
  }

  list(teams: readonly Team[]): Promise<Reply> {
    const create = this.pages.form('teams.store');
    return this.pages.render('teams', { teams: teams.map((team) => this.row(team)), create });
  }

  async one(user: object, details: TeamDetails): Promise<Reply> {
    const { pages } = this;
    const team = details.id;
    const own = await this.access.membership(user, team);
    const formFor = async (right: TeamRight, route: string) =>
      (await this.access.has(user, own, right)) ? pages.form(route, { team }) : undefined;
    const manages = await this.access.has(user, own, 'team.members');

    const memberRow = ({ id: member, name, email, role }: TeamMember): MemberRow => {
      const self = member === own.account_id;
      const below = manages && this.roles.outranks(own.role, role);
      const form = (allowed: boolean, route: string) => (allowed ? pages.form(route, { team, member }) : undefined);
      return {
        name,
        email,
        role,
        self,
        changeRole: form(below, 'team-members.update'),
        remove: form(below || (self && role !== OWNER), 'team-members.destroy'),
        makeOwner: form(own.role === OWNER && !self, 'team-members.make-owner'),
      };
    };
    return pages.render('team', {
      team: this.row(details),
      members: details.members.map(memberRow),
      invitations: details.invitations.map(({ id: invitation, email, role, expires_at: expiresAt }) => ({
        email,
        role,
        expiresAt,
        cancel: pages.form('team-invitations.destroy', { team, invitation }),
      })),
      roles: this.roles.givenBy(own.role),
      invite: await formFor('team.invite', 'team-invitations.store'),
      rename: await formFor('team.update', 'teams.update'),
      deleteTeam: await formFor(OWNER, 'teams.destroy'),
    });
  }
}

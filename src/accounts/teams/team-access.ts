import { Injectable } from '../../core/injection/decorators.js';
import { ForbiddenException, NotFoundException } from '../../http/errors/http-exception.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountSettings, invalidOptions } from '../account-settings.js';
import { AccountRecords } from '../users/account-records.js';
import { TeamRecords, type Membership } from './team-records.js';
import { OWNER, TeamRoles, type TeamAbility } from './team-roles.js';

/** What a change to a team takes: any membership, ownership, or a permission. */
export type TeamRight = 'member' | typeof OWNER | TeamAbility;

export function notAllowed(): ForbiddenException {
  return new ForbiddenException('Your role in this team does not allow that.', { code: 'E_TEAM_FORBIDDEN' });
}

/** PostgreSQL would fail on some text that can be no id. */
export function asId(id: string): string {
  return /^\w{1,32}$/.test(id) ? id : '';
}

/** Decides who may do what in a team. */
@Injectable()
export class TeamAccess {
  constructor(
    private readonly settings: AccountSettings,
    private readonly accounts: AccountRecords,
    private readonly records: TeamRecords,
    private readonly roles: TeamRoles,
  ) {}

  async prepare(user: object): Promise<void> {
    if (!this.settings.has('teams')) throw invalidOptions('has teams off. Turn `features.teams` on to use them.');
    await this.roles.prepare(user);
  }

  /** To an outsider, a team does not exist. */
  async membership(user: object, team: string): Promise<Membership> {
    await this.prepare(user);
    const account = await this.accounts.find(user);
    const [own] = account ? await this.records.memberships({ team_id: asId(team), account_id: account.id }) : [];
    if (!own) throw new NotFoundException('You belong to no such team.', { code: 'E_TEAM_NOT_FOUND' });
    return own;
  }

  async has(user: object, own: Membership, right: TeamRight): Promise<boolean> {
    if (right === 'member' || own.role === OWNER) return true;
    return right !== OWNER && this.roles.allows(user, own.team_id, right);
  }

  /** Runs `change` while the team is held, so that the right cannot be lost between the check and the write. */
  async acting<T>(user: object, team: string, right: TeamRight, change: (own: Membership) => Promise<T>): Promise<T> {
    const { team_id } = await this.membership(user, team);
    return this.records.holding([team_id], async () => {
      const own = await this.membership(user, team_id);
      if (await this.has(user, own, right)) return change(own);
      throw notAllowed();
    });
  }

  checkRole(own: Membership, role: string): void {
    const allowed = this.roles.givenBy(own.role);
    if (!allowed.includes(role)) throw new ValidationException({ role: `Choose one of ${allowed.join(', ')}.` });
  }
}

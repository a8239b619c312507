import { Inject, Injectable } from '../../core/injection/decorators.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountRecords } from '../users/account-records.js';
import { UserStore } from '../users/user-store.js';
import { asId, notAllowed, TeamAccess } from './team-access.js';
import { TeamRecords, type Membership } from './team-records.js';
import { OWNER, TeamRoles } from './team-roles.js';

export interface TeamMember {
  /** Names the member in these methods and routes. */
  id: string;
  user_id: string;
  name: string;
  email: string;
  role: string;
}

/** Who is in a team. Each method acts as `user`, and refuses what they may not do. */
@Injectable()
export class TeamMembers {
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly accounts!: AccountRecords;
  @Inject(TeamRecords) private readonly records!: TeamRecords;
  @Inject(TeamAccess) private readonly access!: TeamAccess;
  @Inject(TeamRoles) private readonly roles!: TeamRoles;

  async list(user: object, team: string): Promise<TeamMember[]> {
    const { users } = this;
    const { team_id } = await this.access.membership(user, team);
    const members: TeamMember[] = [];
    for (const { account_id: id, role } of await this.records.memberships({ team_id })) {
      const one = await this.#userOf(id);
      if (one) members.push({ id, user_id: users.idOf(one), name: users.nameOf(one), email: users.emailOf(one), role });
    }
    return members;
  }

  changeRole(user: object, team: string, member: string, role: string): Promise<void> {
    return this.access.acting(user, team, 'team.members', async (own) => {
      const target = await this.#below(own, member);
      this.access.checkRole(own, role);
      await this.#setRole(target, role);
    });
  }

  /** Anyone but the owner may remove themselves. The member loses every role and permission in the team. */
  remove(user: object, team: string, member: string): Promise<void> {
    return this.access.acting(user, team, 'member', async (own) => {
      const leaves = own.account_id === member;
      if (leaves && own.role === OWNER)
        throw new ValidationException({ team: 'Make another member the owner, or delete the team.' });
      if (!leaves && !(await this.access.has(user, own, 'team.members'))) throw notAllowed();
      const target = leaves ? own : await this.#below(own, member);
      const holder = await this.#userOf(target.account_id);
      if (holder) await this.roles.takeAll(holder, own.team_id);
      await this.records.removeMember(target);
    });
  }

  /** The former owner gets the first of the team's roles. */
  makeOwner(user: object, team: string, member: string): Promise<void> {
    return this.access.acting(user, team, OWNER, async (own) => {
      await this.#setRole(await this.#below(own, member), OWNER);
      await this.#setRole(own, this.roles.givenBy(OWNER)[0]!);
    });
  }

  /** A member whom `own` may manage, which the owner never is. */
  async #below(own: Membership, member: string): Promise<Membership> {
    const [target] = await this.records.memberships({ team_id: own.team_id, account_id: asId(member) });
    if (!target) throw noSuchMember();
    if (!this.roles.outranks(own.role, target.role)) throw notAllowed();
    return target;
  }

  async #setRole(membership: Membership, role: string): Promise<void> {
    const holder = await this.#userOf(membership.account_id);
    if (!holder) throw noSuchMember();
    if (role === membership.role) return;
    await this.roles.give(holder, membership.team_id, role, membership.role);
    await this.records.setRole(membership, role);
  }

  async #userOf(id: string): Promise<object | null> {
    const account = await this.accounts.findBy('id', id);
    return account ? this.accounts.userOf(account) : null;
  }
}

function noSuchMember(): NotFoundException {
  return new NotFoundException('This team has no such member.');
}

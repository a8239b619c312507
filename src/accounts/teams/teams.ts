import { randomInt } from 'node:crypto';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountSettings } from '../account-settings.js';
import { AccountRecords, type Account } from '../users/account-records.js';
import { nameProblem, refuseProblems } from '../users/field-problems.js';
import { TeamAccess } from './team-access.js';
import { TeamRecords, type Membership } from './team-records.js';
import { OWNER, TeamRoles } from './team-roles.js';
import { TEAMS } from './teams-schema.js';

/** A team as one of its members sees it. */
export interface Team {
  /** Digits, so that it fits a text or `bigint` column. */
  id: string;
  name: string;
  /** The member's own; `owner` for the owner. */
  role: string;
  current: boolean;
}

function checkName(name: string): void {
  refuseProblems({ name: nameProblem(name, 100) });
}

function teamOf({ team_id, team_name, role }: Membership, account: Account | undefined): Team {
  return { id: team_id, name: team_name, role, current: account?.team_id === team_id };
}

/** A user's teams. Each method acts as `user`, and refuses what they may not do. */
@Injectable()
export class Teams {
  @Inject(AccountSettings) private readonly settings!: AccountSettings;
  @Inject(AccountRecords) private readonly accounts!: AccountRecords;
  @Inject(TeamRecords) private readonly records!: TeamRecords;
  @Inject(TeamAccess) private readonly access!: TeamAccess;
  @Inject(TeamRoles) private readonly roles!: TeamRoles;

  async list(user: object): Promise<Team[]> {
    const account = this.settings.has('teams') ? await this.accounts.find(user) : undefined;
    const memberships = account ? await this.records.memberships({ account_id: account.id }) : [];
    return memberships.map((membership) => teamOf(membership, account));
  }

  async current(user: object): Promise<Team | null> {
    return (await this.list(user)).find((team) => team.current) ?? null;
  }

  /** The team, or a 404 unless the user is a member. */
  async get(user: object, team: string): Promise<Team> {
    return teamOf(await this.access.membership(user, team), await this.accounts.find(user));
  }

  /** The user owns the new team, and switches to it. */
  async create(user: object, name: string): Promise<Team> {
    checkName(name);
    await this.access.prepare(user);
    const [account, id] = [await this.accounts.findOrCreate(user), String(randomInt(1, 2 ** 48))];
    await this.records.holding([], async () => {
      await this.roles.give(user, id, OWNER);
      await (await this.records.sql()).insert(TEAMS, { id, name, created_at: Date.now() });
      await this.records.addMember(id, account.id, OWNER);
      await this.accounts.update(account, { team_id: id });
    });
    return { id, name, role: OWNER, current: true };
  }

  switchTo(user: object, team: string): Promise<void> {
    return this.access.acting(user, team, 'member', async ({ team_id }) => {
      await this.accounts.update(await this.accounts.findOrCreate(user), { team_id });
    });
  }

  rename(user: object, team: string, name: string): Promise<void> {
    return this.access.acting(user, team, 'team.update', async ({ team_id }) => {
      checkName(name);
      await this.records.rename(team_id, name);
    });
  }

  delete(user: object, team: string): Promise<void> {
    return this.access.acting(user, team, OWNER, ({ team_id }) => this.#remove(team_id));
  }

  /** @internal Takes a user out of every team and runs `remove`, all or nothing. A team with nobody else in it goes too. */
  async release(user: object, email: string, remove: () => Promise<void>): Promise<void> {
    if (!this.settings.has('teams')) return this.accounts.transaction(remove);
    await this.access.prepare(user);
    const ids = (await this.list(user)).map(({ id }) => id);
    await this.records.holding(ids, async () => {
      const account = await this.accounts.find(user);
      for (const own of account ? await this.records.memberships({ account_id: account.id }) : []) {
        if (own.role !== OWNER) await this.records.removeMember(own);
        else if (!(await this.#hasOthers(own))) await this.#remove(own.team_id);
        else throw new ValidationException({ team: `Hand over or delete your team "${own.team_name}" first.` });
      }
      await this.records.removeInvitations({ email });
      await remove();
    });
  }

  async #hasOthers({ team_id, account_id }: Membership): Promise<boolean> {
    return (await this.records.memberships({ team_id })).some((other) => other.account_id !== account_id);
  }

  async #remove(team: string): Promise<void> {
    await this.roles.forgetTeam(team);
    await this.records.removeTeam(team);
  }
}

import { toMilliseconds } from '../../core/duration.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import { Urls } from '../../http/routing/urls.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountLimits } from '../account-limits.js';
import { AccountSettings } from '../account-settings.js';
import { AccountMailer } from '../mail/account-mailer.js';
import { TeamInvitationMail } from '../mail/account-mails.js';
import { digest, newId, newSecret } from '../secrets.js';
import { AccountRecords } from '../users/account-records.js';
import { requireEmail } from '../users/field-problems.js';
import { UserStore } from '../users/user-store.js';
import { EmailVerification } from '../verification/email-verification.js';
import { notVerified } from '../verification/verified.decorator.js';
import { asId, TeamAccess } from './team-access.js';
import { TeamRecords, type InvitationRecord } from './team-records.js';
import { OWNER, TeamRoles } from './team-roles.js';
import { INVITATIONS } from './teams-schema.js';

const LIFE = toMilliseconds('7d');

export interface TeamInvitation {
  id: string;
  team_id: string;
  team_name: string;
  email: string;
  role: string;
  expires_at: Date;
}

function shown({ id, team_id, team_name, email, role, expires_at }: InvitationRecord): TeamInvitation {
  return { id, team_id, team_name, email, role, expires_at: new Date(Number(expires_at)) };
}

function noInvitation(): NotFoundException {
  return new NotFoundException('This invitation has expired, was used, or is for another email address.', {
    code: 'E_INVALID_INVITATION',
  });
}

/** Invitations by mail. Each method acts as `user`, and refuses what they may not do. */
@Injectable()
export class TeamInvitations {
  @Inject(AccountSettings) private readonly settings!: AccountSettings;
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly accounts!: AccountRecords;
  @Inject(TeamRecords) private readonly records!: TeamRecords;
  @Inject(TeamAccess) private readonly access!: TeamAccess;
  @Inject(TeamRoles) private readonly roles!: TeamRoles;
  @Inject(EmailVerification) private readonly verification!: EmailVerification;
  @Inject(AccountLimits) private readonly limits!: AccountLimits;
  @Inject(AccountMailer) private readonly mailer!: AccountMailer;
  @Inject(Urls) private readonly urls!: Urls;

  /** Empty for a member who may not invite. */
  async list(user: object, team: string): Promise<TeamInvitation[]> {
    const own = await this.access.membership(user, team);
    if (!(await this.access.has(user, own, 'team.invite'))) return [];
    return (await this.records.invitations({ team_id: own.team_id })).map(shown);
  }

  /** It replaces an earlier invitation of that address to the team. */
  async invite(user: object, team: string, input: { email: string; role: string }): Promise<TeamInvitation> {
    const [id, token] = [newId(), newSecret()];
    const url = this.#link(token);
    await this.limits.count('invitations', this.users.idOf(user));
    const invitation = await this.access.acting(user, team, 'team.invite', async (own) => {
      const { team_id, team_name, account_id: invited_by } = own;
      const email = requireEmail(input.email);
      this.access.checkRole(own, input.role);
      if (await this.#isMember(await this.users.findByEmail(email), team_id))
        throw new ValidationException({ email: 'This user is already a member.' });
      await this.records.removeInvitations({ team_id, email });
      const row = { id, team_id, email, role: input.role, expires_at: Date.now() + LIFE };
      await (await this.records.sql()).insert(INVITATIONS, { ...row, invited_by, token_hash: digest(token) });
      return shown({ ...row, team_name });
    });
    try {
      await this.mailer.send(new TeamInvitationMail(invitation.email, url, invitation.team_name));
    } catch (error) {
      await this.records.removeInvitations({ id });
      throw error;
    }
    return invitation;
  }

  cancel(user: object, team: string, invitation: string): Promise<void> {
    return this.access.acting(user, team, 'team.invite', async ({ team_id }) => {
      if ((await this.records.removeInvitations({ team_id, id: asId(invitation) })) === 0) throw noInvitation();
    });
  }

  /** The invitation of a mailed token, if it is for the user's own verified address. */
  async find(user: object, token: string): Promise<TeamInvitation> {
    const [found] = await this.records.invitations({ token_hash: digest(token) });
    if (!found || !this.users.hasEmail(user, found.email) || !this.roles.givenBy(OWNER).includes(found.role))
      throw noInvitation();
    if (!(await this.verification.isVerified(user))) throw notVerified();
    return shown(found);
  }

  /** Joins the team and switches to it. */
  async accept(user: object, token: string): Promise<TeamInvitation> {
    await this.access.prepare(user);
    const invitation = await this.find(user, token);
    const { id, team_id, role } = invitation;
    const account = await this.accounts.findOrCreate(user);
    await this.records.holding([team_id], async () => {
      if ((await this.records.removeInvitations({ id })) === 0) throw noInvitation();
      if (!(await this.#isMember(user, team_id))) {
        await this.roles.give(user, team_id, role);
        await this.records.addMember(team_id, account.id, role);
      }
      if (!(await this.accounts.update(account, { team_id }))) throw noInvitation();
    });
    return invitation;
  }

  async #isMember(user: object | null, team_id: string): Promise<boolean> {
    const account = user && (await this.accounts.find(user));
    return account ? (await this.records.memberships({ team_id, account_id: account.id })).length > 0 : false;
  }

  #link(token: string): string {
    const { options, guards } = this.settings;
    const path = guards.web ? this.urls.route('team-invitations.show', { token }) : `/team-invitations/${token}`;
    return options.links?.invitation?.(token) ?? this.urls.absolute(path);
  }
}

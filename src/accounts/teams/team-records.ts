import { Injectable } from '../../core/injection/decorators.js';
import { Database } from '../../database/database.js';
import type { Sql, SqlValue } from '../../database/sql.js';
import { AccountRecords } from '../users/account-records.js';
import { ACCOUNTS } from '../users/accounts-schema.js';
import { UserStore } from '../users/user-store.js';
import { INVITATIONS, MEMBERS, TEAMS, TEAMS_SCHEMA } from './teams-schema.js';

export interface Membership {
  team_id: string;
  team_name: string;
  account_id: string;
  role: string;
}

export interface InvitationRecord {
  id: string;
  team_id: string;
  team_name: string;
  email: string;
  role: string;
  expires_at: number | string;
}

type Where = Readonly<Record<string, string>>;

function matching(where: Where, prefix = ''): [string, SqlValue[]] {
  const conditions = Object.keys(where).map((column) => `${prefix}"${column}" = ?`);
  return [conditions.join(' AND '), Object.values(where)];
}

/** The rows of teams, their members and their invitations. */
@Injectable()
export class TeamRecords {
  constructor(
    private readonly db: Database,
    private readonly users: UserStore,
    private readonly accounts: AccountRecords,
  ) {}

  async sql(): Promise<Sql> {
    return this.db.sql(this.users.connection, TEAMS_SCHEMA);
  }

  /** Runs `work` in a transaction that holds these teams, so that changes to a team happen one after another. */
  async holding<T>(teams: readonly string[], work: () => Promise<T>): Promise<T> {
    const sql = await this.sql();
    return this.accounts.transaction(async () => {
      for (const id of teams.toSorted()) await sql.run(`UPDATE "${TEAMS}" SET "name" = "name" WHERE "id" = ?`, [id]);
      return work();
    });
  }

  memberships(where: Where): Promise<Membership[]> {
    return this.#withTeam(MEMBERS, where, 'x."joined_at", x."team_id", x."account_id"');
  }

  /** Those that have not expired. */
  async invitations(where: Where): Promise<InvitationRecord[]> {
    const all = await this.#withTeam<InvitationRecord>(INVITATIONS, where, 'x."expires_at"');
    return all.filter(({ expires_at }) => Number(expires_at) > Date.now());
  }

  async addMember(team_id: string, account_id: string, role: string): Promise<void> {
    await (await this.sql()).insert(MEMBERS, { team_id, account_id, role, joined_at: Date.now() });
  }

  /** What the member has invited others to rested on their old role. */
  async setRole({ team_id, account_id }: Membership, role: string): Promise<void> {
    const [where, values] = matching({ team_id, account_id });
    await (await this.sql()).run(`UPDATE "${MEMBERS}" SET "role" = ? WHERE ${where}`, [role, ...values]);
    await this.removeInvitations({ team_id, invited_by: account_id });
  }

  async removeMember({ team_id, account_id }: Membership): Promise<void> {
    const sql = await this.sql();
    const [where, values] = matching({ team_id, account_id });
    await sql.run(`DELETE FROM "${MEMBERS}" WHERE ${where}`, values);
    await sql.run(`UPDATE "${ACCOUNTS}" SET "team_id" = NULL WHERE "team_id" = ? AND "id" = ?`, values);
    await this.removeInvitations({ team_id, invited_by: account_id });
  }

  /** Row by row, since on MariaDB a deletion by any other column locks gaps that other teams insert into. */
  async removeInvitations(where: Where): Promise<number> {
    const sql = await this.sql();
    const [condition, values] = matching(where);
    const rows = await sql.rows<{ id: string }>(`SELECT "id" FROM "${INVITATIONS}" WHERE ${condition}`, values);
    let count = 0;
    for (const { id } of rows) count += await sql.run(`DELETE FROM "${INVITATIONS}" WHERE "id" = ?`, [id]);
    return count;
  }

  async rename(id: string, name: string): Promise<void> {
    await (await this.sql()).run(`UPDATE "${TEAMS}" SET "name" = ? WHERE "id" = ?`, [name, id]);
  }

  async removeTeam(team_id: string): Promise<void> {
    for (const membership of await this.memberships({ team_id })) await this.removeMember(membership);
    await this.removeInvitations({ team_id });
    await (await this.sql()).run(`DELETE FROM "${TEAMS}" WHERE "id" = ?`, [team_id]);
  }

  async #withTeam<T>(table: string, where: Where, order: string): Promise<T[]> {
    const [condition, values] = matching(where, 'x.');
    const from = `"${table}" x JOIN "${TEAMS}" t ON t."id" = x."team_id"`;
    const query = `SELECT x.*, t."name" AS "team_name" FROM ${from} WHERE ${condition} ORDER BY ${order}`;
    return (await this.sql()).rows<T>(query, values);
  }
}

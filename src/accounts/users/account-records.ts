import { Injectable } from '../../core/injection/decorators.js';
import { Database } from '../../database/database.js';
import type { Sql, SqlValue } from '../../database/sql.js';
import { newId } from '../secrets.js';
import { ACCOUNTS, ACCOUNTS_SCHEMA, RECOVERY_CODES } from './accounts-schema.js';
import { UserStore } from './user-store.js';

/** What the module keeps about a user. Its other tables refer to the random `id`, which no later user can get. */
export interface Account {
  id: string;
  user_id: string;
  fingerprint: string | null;
  verified_email: string | null;
  reset_hash: string | null;
  reset_seal: string | null;
  reset_expires_at: number | string | null;
  totp_secret: string | null;
  /** The time step of the last accepted code. It is null until two-factor is confirmed. */
  totp_step: number | string | null;
  team_id: string | null;
}

const QUARTER_HOUR = 15 * 60_000;
const WIDEST_OFFSET = 26 * 60 * 60_000;

/** A creation time moves with the server's time zone, and that must not turn anybody's two-factor off. */
function isSameUser(stored: string | null, current: string | undefined): boolean {
  if (stored === null || current === undefined || stored === current) return true;
  const shift = Math.abs(Number(stored) - Number(current));
  return shift <= WIDEST_OFFSET && shift % QUARTER_HOUR === 0;
}

/** The rows of `postern_accounts`. A user has none until there is something to keep. */
@Injectable()
export class AccountRecords {
  constructor(
    private readonly db: Database,
    private readonly users: UserStore,
  ) {}

  async sql(): Promise<Sql> {
    return this.db.sql(this.users.connection, ACCOUNTS_SCHEMA);
  }

  async transaction<T>(work: () => Promise<T>): Promise<T> {
    // MariaDB would commit a transaction in which a table is created.
    await this.sql();
    return this.db.transaction(work, { connection: this.users.connection });
  }

  async find(user: object): Promise<Account | undefined> {
    const account = await this.findBy('user_id', this.users.idOf(user));
    if (!account || this.#belongsTo(account, user)) return account;
    // The caller's object may be partial, or more precise than its row.
    return (await this.userOf(account)) ? account : undefined;
  }

  async findBy(column: 'id' | 'user_id' | 'reset_hash', value: string): Promise<Account | undefined> {
    const query = `SELECT * FROM "${ACCOUNTS}" WHERE "provider" = ? AND "${column}" = ?`;
    return (await (await this.sql()).rows<Account>(query, [this.users.provider.name, value]))[0];
  }

  /** Null if the user is gone, also when another has their id now. */
  async userOf(account: Account): Promise<object | null> {
    const user = await this.users.provider.findById(account.user_id);
    return user && this.#belongsTo(account, user) ? user : null;
  }

  async findOrCreate(user: object): Promise<Account> {
    const { provider } = this.users;
    const id = this.users.idOf(user);
    const found = await this.findBy('user_id', id);
    if (found && this.#belongsTo(found, user)) return found;
    const stored = (await provider.findById(id)) ?? user;
    if (found && this.#belongsTo(found, stored)) return found;
    if (found) await this.remove(found);
    const fingerprint = provider.fingerprintOf?.(stored) ?? null;
    await (
      await this.sql()
    ).insertOrIgnore(ACCOUNTS, { id: newId(), provider: provider.name, user_id: id, fingerprint });
    return (await this.findBy('user_id', id))!;
  }

  /** Writes only where `condition` holds, and says whether it did. */
  async update(
    account: Account,
    values: Partial<Account>,
    condition = '1 = 1',
    ...given: SqlValue[]
  ): Promise<boolean> {
    const columns = Object.keys(values).map((column) => `"${column}" = ?`);
    const statement = `UPDATE "${ACCOUNTS}" SET ${columns.join(', ')} WHERE "id" = ? AND ${condition}`;
    return (await (await this.sql()).run(statement, [...Object.values(values), account.id, ...given])) > 0;
  }

  /** Holds the row until the transaction ends, and says whether it exists and meets `condition`. */
  lock(account: Account, condition?: string): Promise<boolean> {
    return this.update(account, { user_id: account.user_id }, condition);
  }

  /** Whoever knew the old password may have begun a two-factor set-up, and kept its secret. */
  async dropUnconfirmedSecret(account: Account): Promise<void> {
    await this.update(account, { totp_secret: null }, '"totp_step" IS NULL');
  }

  async remove({ id }: Account): Promise<void> {
    const sql = await this.sql();
    await sql.run(`DELETE FROM "${ACCOUNTS}" WHERE "id" = ?`, [id]);
    await sql.run(`DELETE FROM "${RECOVERY_CODES}" WHERE "account_id" = ?`, [id]);
  }

  #belongsTo({ fingerprint }: Account, user: object): boolean {
    return isSameUser(fingerprint, this.users.provider.fingerprintOf?.(user));
  }
}

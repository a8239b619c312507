import { randomInt } from 'node:crypto';
import { Injectable } from '../../core/injection/decorators.js';
import { digest } from '../secrets.js';
import { AccountRecords, type Account } from '../users/account-records.js';
import { RECOVERY_CODES } from '../users/accounts-schema.js';

const COUNT = 8;
/** Without i, l, o and u, which are misread. */
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';

/** 120 bits, which is too many to guess from a fast hash. */
function newCode(): string {
  const group = (): string => Array.from({ length: 6 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
  return Array.from({ length: 4 }, group).join('-');
}

function hashOf({ id }: Account, code: string): string {
  return digest(id, code.toLowerCase().replace(/[\s-]/g, ''));
}

@Injectable()
export class RecoveryCodes {
  constructor(private readonly records: AccountRecords) {}

  /** Call it in a transaction that has written the account's row, so that two calls cannot mix their codes. */
  async replace(account: Account): Promise<string[]> {
    const codes = Array.from({ length: COUNT }, newCode);
    await this.clear(account);
    const sql = await this.records.sql();
    for (const code of codes)
      await sql.insert(RECOVERY_CODES, { account_id: account.id, code_hash: hashOf(account, code) });
    return codes;
  }

  /** Of requests with the same code, one gets true. */
  async use(account: Account, code: string): Promise<boolean> {
    const statement = `DELETE FROM "${RECOVERY_CODES}" WHERE "account_id" = ? AND "code_hash" = ?`;
    return (await (await this.records.sql()).run(statement, [account.id, hashOf(account, code)])) > 0;
  }

  async count({ id }: Account): Promise<number> {
    const sql = await this.records.sql();
    return (await sql.rows(`SELECT 1 FROM "${RECOVERY_CODES}" WHERE "account_id" = ?`, [id])).length;
  }

  async clear(account: Account): Promise<void> {
    // On MariaDB, deleting nothing locks a gap, and two users' first codes would deadlock.
    if ((await this.count(account)) === 0) return;
    await (await this.records.sql()).run(`DELETE FROM "${RECOVERY_CODES}" WHERE "account_id" = ?`, [account.id]);
  }
}

import { createHash } from 'node:crypto';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { Database } from '../database.js';
import type { ModuleSchema } from '../migrations/module-schema.js';
import { SchemaBuilder } from '../migrations/schema-builder.js';
import type { SqlValue } from '../sql.js';

const TABLE = 'postern_personal_tokens';

/** Times are in milliseconds since 1970. A driver may give big integers as text. */
export interface TokenRow {
  /** Also the id of the token's login. */
  id: string;
  provider: string;
  user_id: string;
  generation: number | string;
  fingerprint: string | null;
  name: string;
  /** A JSON list. */
  abilities: string;
  created_at: number | string;
  last_used_at: number | string | null;
  expires_at: number | string | null;
}

export type TokenOwner = Pick<TokenRow, 'provider' | 'user_id'>;

const SCHEMA: ModuleSchema = {
  name: TABLE,
  migrations: [
    {
      name: 'create_v1',
      async up(runner) {
        if (await runner.hasTable(TABLE)) return;
        await new SchemaBuilder(runner).create(TABLE, (table) => {
          table.string('id', 32).caseSensitive().primary();
          table.string('token_hash', 64).unique();
          table.string('guard', 255).caseSensitive();
          table.string('provider', 255).caseSensitive();
          table.string('user_id', 255).caseSensitive().index();
          table.bigInteger('generation');
          table.text('fingerprint').caseSensitive().nullable();
          table.string('name', 255).caseSensitive();
          table.text('abilities');
          table.bigInteger('created_at');
          table.bigInteger('last_used_at').nullable();
          table.bigInteger('expires_at').nullable().index();
        });
      },
      down: (runner) => new SchemaBuilder(runner).drop(TABLE),
    },
  ],
};

const OWNED = '"provider" = ? AND "user_id" = ?';

/** A token has 256 random bits, so a fast hash is enough. */
const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** The rows of one guard's personal access tokens. */
export class TokenTable {
  constructor(
    private readonly db: Database,
    private readonly guard: string,
    private readonly connection: string | undefined,
  ) {
    db.declare(SCHEMA, connection);
  }

  async insert(token: string, row: TokenRow): Promise<void> {
    const sql = await this.db.sql(this.connection, SCHEMA);
    await sql.insert(TABLE, { ...row, guard: this.guard, token_hash: hashOf(token) });
  }

  find(token: string): MaybePromise<TokenRow | undefined> {
    return andThen(this.#select('"token_hash" = ?', [hashOf(token)]), (rows) => rows[0]);
  }

  async live({ provider, user_id }: TokenOwner): Promise<TokenRow[]> {
    const where = `${OWNED} AND ("expires_at" IS NULL OR "expires_at" > ?) ORDER BY "created_at" DESC, "id"`;
    return this.#select(where, [provider, user_id, Date.now()]);
  }

  /** Of requests that arrive together, one writes. */
  async touch(id: string, usedBefore: number): Promise<void> {
    const update = `UPDATE "${TABLE}" SET "last_used_at" = ? WHERE "id" = ? AND ("last_used_at" IS NULL OR "last_used_at" <= ?)`;
    await this.#run(update, [Date.now(), id, usedBefore]);
  }

  remove({ provider, user_id }: TokenOwner, id: string): Promise<number> {
    return this.#delete(`${OWNED} AND "id" = ?`, [provider, user_id, id]);
  }

  removeAll({ provider, user_id }: TokenOwner, except = ''): Promise<number> {
    return this.#delete(`${OWNED} AND "id" <> ?`, [provider, user_id, except]);
  }

  prune(): Promise<number> {
    return this.#delete('"expires_at" <= ?', [Date.now()]);
  }

  #select(where: string, values: SqlValue[]): MaybePromise<TokenRow[]> {
    return andThen(this.db.sql(this.connection, SCHEMA), (sql) =>
      sql.rows<TokenRow>(`SELECT * FROM "${TABLE}" WHERE "guard" = ? AND ${where}`, [this.guard, ...values]),
    );
  }

  #delete(where: string, values: SqlValue[]): Promise<number> {
    return this.#run(`DELETE FROM "${TABLE}" WHERE "guard" = ? AND ${where}`, [this.guard, ...values]);
  }

  async #run(statement: string, values: SqlValue[]): Promise<number> {
    return (await this.db.sql(this.connection, SCHEMA)).run(statement, values);
  }
}

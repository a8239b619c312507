import { hash } from 'node:crypto';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { StateDriver, StateStore } from '../../core/state/state-store.js';
import { Database } from '../database.js';
import type { ModuleSchema } from '../migrations/module-schema.js';
import { retryDeadlock, type Sql } from '../sql.js';
import { STATE_TABLE, stateSchema } from './state-schema.js';

export interface DatabaseStateOptions {
  /** Default: the default connection. */
  connection?: string;
}

interface StoredRow {
  id: string;
  value: string;
  expires_at: number | string | null;
}

const LIVE = '("expires_at" IS NULL OR "expires_at" > ?)';
const BATCH = 500;
const PRUNE_INTERVAL = 60_000;

/** A hash has one length and one case, whatever the key and the collation. JSON keeps lone surrogates apart. */
const idOf = (key: string): string => hash('sha256', JSON.stringify(key));
/** Integers stay bare, so that SQL can add to them. JSON escapes what PostgreSQL cannot store. */
const encode = (value: string): string => (/^-?\d+$/.test(value) ? value : JSON.stringify(value));
const decode = (stored: string): string => (stored.startsWith('"') ? (JSON.parse(stored) as string) : stored);
const expiry = (ttl: number | undefined): number | null =>
  ttl === undefined ? null : Math.min(Math.ceil(Date.now() + ttl), Number.MAX_SAFE_INTEGER);

/** State in one table. It works outside the caller's transaction: a rollback must not undo a revocation or a count. */
export class DatabaseStateStore implements StateStore {
  readonly #schema: ModuleSchema;
  readonly #quoted: string;
  readonly #selects: string[] = [];
  #prunedAt = 0;

  constructor(
    private readonly db: Database,
    private readonly connection?: string,
    private readonly table = STATE_TABLE,
  ) {
    this.#schema = stateSchema(table);
    this.#quoted = `"${table.replaceAll('"', '""')}"`;
    db.declare(this.#schema, connection);
  }

  get(key: string): MaybePromise<string | undefined> {
    return andThen(this.getMany([key]), (values) => values[0]);
  }

  getMany(keys: readonly string[]): MaybePromise<(string | undefined)[]> {
    if (keys.length === 0) return [];
    if (keys.length > BATCH) {
      return andThen(this.getMany(keys.slice(0, BATCH)), (head) =>
        andThen(this.getMany(keys.slice(BATCH)), (tail) => [...head, ...tail]),
      );
    }
    const ids = keys.map(idOf);
    return this.#use((sql) => {
      const select = (this.#selects[ids.length] ??=
        `SELECT "id", "value" FROM ${this.#quoted} WHERE "id" IN (${sql.marks(ids.length)}) AND ${LIVE}`);
      return andThen(sql.rows<StoredRow>(select, [...ids, Date.now()]), (rows) =>
        ids.map((id) => {
          const row = rows.find((each) => each.id === id);
          return row && decode(row.value);
        }),
      );
    });
  }

  set(key: string, value: string, ttl?: number): Promise<void> {
    return this.#write((sql) =>
      sql.upsert(this.table, { id: idOf(key), value: encode(value), expires_at: expiry(ttl) }, ['id']),
    );
  }

  add(key: string, value: string, ttl?: number): Promise<boolean> {
    return this.#write(async (sql) => {
      const row = { id: idOf(key), value: encode(value), expires_at: expiry(ttl) };
      const takeOver = `UPDATE ${this.#quoted} SET "value" = ?, "expires_at" = ? WHERE "id" = ? AND "expires_at" <= ?`;
      return (
        (await sql.run(takeOver, [row.value, row.expires_at, row.id, Date.now()])) > 0 ||
        sql.insertOrIgnore(this.table, row)
      );
    });
  }

  swap(key: string, expected: string, next: string | undefined, ttl?: number): Promise<boolean> {
    return this.#write(async (sql) => {
      const where = `WHERE "id" = ? AND "value" = ? AND ${LIVE}`;
      const match = [idOf(key), encode(expected), Date.now()];
      if (next === undefined) return (await sql.run(`DELETE FROM ${this.#quoted} ${where}`, match)) > 0;
      return (
        (await sql.run(`UPDATE ${this.#quoted} SET "value" = ?, "expires_at" = ? ${where}`, [
          encode(next),
          expiry(ttl),
          ...match,
        ])) > 0
      );
    });
  }

  increment(key: string, by: number, ttl?: number): Promise<{ value: number; expiresAt: number | undefined }> {
    return this.#write(async (sql) => {
      const [id, now, expiresAt, table] = [idOf(key), Date.now(), expiry(ttl), this.#quoted];
      const isMysql = sql.dialect === 'mysql';
      const [integer, text] = isMysql ? ['SIGNED', 'CHAR'] : ['BIGINT', 'TEXT'];
      const sum = `CAST(CAST(${table}."value" AS ${integer}) + CAST(? AS ${integer}) AS ${text})`;
      // MySQL assigns from left to right, so the lifetime comes last.
      const upsert = `INSERT INTO ${table} ("id", "value", "expires_at") VALUES (?, ?, ?)
        ${isMysql ? 'ON DUPLICATE KEY UPDATE' : 'ON CONFLICT ("id") DO UPDATE SET'}
        "value" = CASE WHEN ${table}."expires_at" <= ? THEN ? ELSE ${sum} END,
        "expires_at" = CASE WHEN ${table}."expires_at" <= ? THEN ? ELSE ${table}."expires_at" END`;
      const values = [id, String(by), expiresAt, now, String(by), by, now, expiresAt];
      const thenRead = async (): Promise<StoredRow[]> => {
        await sql.run(upsert, values);
        return sql.rows<StoredRow>(`SELECT "value", "expires_at" FROM ${table} WHERE "id" = ? FOR UPDATE`, [id]);
      };
      const [row] = await (isMysql
        ? retryDeadlock(() => this.db.transaction(thenRead, { connection: this.connection }))
        : sql.rows<StoredRow>(`${upsert} RETURNING "value", "expires_at"`, values));
      return { value: Number(row!.value), expiresAt: row!.expires_at === null ? undefined : Number(row!.expires_at) };
    });
  }

  delete(key: string): Promise<boolean> {
    return this.#write(
      async (sql) =>
        (await sql.run(`DELETE FROM ${this.#quoted} WHERE "id" = ? AND ${LIVE}`, [idOf(key), Date.now()])) > 0,
    );
  }

  /** Removes every key of this table. */
  async clear(): Promise<void> {
    await this.#use((sql) => sql.run(`DELETE FROM ${this.#quoted}`));
  }

  #use<T>(work: (sql: Sql) => MaybePromise<T>): MaybePromise<T> {
    return this.db.outsideTransaction(() => andThen(this.db.sql(this.connection, this.#schema), work));
  }

  async #write<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.#use(async (sql) => {
      if (Date.now() - this.#prunedAt > PRUNE_INTERVAL) await this.#prune(sql);
      return work(sql);
    });
  }

  /** One batch at a time, so that no request pays for a backlog. */
  async #prune(sql: Sql): Promise<void> {
    const now = (this.#prunedAt = Date.now());
    const rows = await sql.rows<StoredRow>(`SELECT "id" FROM ${this.#quoted} WHERE "expires_at" <= ? LIMIT ${BATCH}`, [
      now,
    ]);
    if (rows.length === 0) return;
    await sql.run(`DELETE FROM ${this.#quoted} WHERE "id" IN (${sql.marks(rows.length)}) AND "expires_at" <= ?`, [
      ...rows.map((row) => row.id),
      now,
    ]);
    if (rows.length === BATCH) this.#prunedAt = 0;
  }
}

/** Keeps revocations, sessions, throttles and locks in the table `postern_state`. */
export function databaseState(options: DatabaseStateOptions = {}): StateDriver {
  return async (module) => new DatabaseStateStore(await module.make(Database), options.connection);
}

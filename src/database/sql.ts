import { setTimeout as sleep } from 'node:timers/promises';
import type { QueryResult } from 'typeorm';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { Dialect, Row } from './engines/engine.js';
import { driverError } from './errors/driver-error.js';
import { Session, type Backend } from './transactions/session.js';

export type SqlValue = string | number | null | Buffer;
type Values = Readonly<Record<string, SqlValue>>;

const MYSQL_DUPLICATE = 1062;
const MYSQL_DEADLOCK = 1213;

/** Runs SQL in the driver's own dialect: at once where that is possible, and in the current transaction. */
export function read(backend: Backend, sql: string, parameters: unknown[]): MaybePromise<Row[]> {
  const now = backend.scopes.empty && backend.isOpen ? backend.engine.readNow?.(sql, parameters) : undefined;
  return now ?? execute(backend, sql, parameters).then((result) => result.records as Row[]);
}

/** InnoDB can deadlock two single statements on one key. The loser has changed nothing, so it goes again. */
export async function retryDeadlock<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (driverError(error).errno !== MYSQL_DEADLOCK || attempt === 10) throw error;
    }
    await sleep(Math.random() * 5 * attempt);
  }
}

function execute(backend: Backend, sql: string, parameters: unknown[]): Promise<QueryResult> {
  const session = new Session(backend);
  const send = (): Promise<QueryResult> => session.query(sql, parameters);
  return (session.owner ? send() : retryDeadlock(send)).finally(() => session.release());
}

/**
 * Raw SQL for the framework's own tables, the same on every database: `?` for a value and `"name"` for an identifier.
 * It follows the current transaction. A `bigint` column comes back as a string or a number: use `Number()` or `String()`.
 */
export class Sql {
  readonly dialect: Dialect;
  readonly #translated = new Map<string, string>();

  constructor(private readonly backend: Backend) {
    this.dialect = backend.engine.dialect;
  }

  quote(identifier: string): string {
    return `"${identifier.replaceAll('"', '""')}"`;
  }

  /** `?, ?, ?` for an `IN` list or a row. */
  marks(count: number): string {
    return Array<string>(count).fill('?').join(', ');
  }

  /** Synchronous on SQLite while no transaction is open. */
  rows<T = Row>(sql: string, parameters: readonly SqlValue[] = []): MaybePromise<T[]> {
    return read(this.backend, this.#translate(sql), parameters as unknown[]) as MaybePromise<T[]>;
  }

  /** Gives the number of rows that the statement matched. */
  async run(sql: string, parameters: readonly SqlValue[] = []): Promise<number> {
    return (await execute(this.backend, this.#translate(sql), parameters as unknown[])).affected ?? 0;
  }

  async insert(table: string, row: Values): Promise<void> {
    await this.run(this.#insertion(table, row), Object.values(row));
  }

  /** Says whether the row went in, which it does not when a unique key is taken. */
  async insertOrIgnore(table: string, row: Values): Promise<boolean> {
    if (this.dialect !== 'mysql')
      return (await this.run(`${this.#insertion(table, row)} ON CONFLICT DO NOTHING`, Object.values(row))) > 0;
    // INSERT IGNORE would also cut values short and skip foreign keys.
    return this.insert(table, row).then(
      () => true,
      (error: unknown) => (driverError(error).errno === MYSQL_DUPLICATE ? false : Promise.reject(error)),
    );
  }

  /** Inserts the row, or overwrites the other columns of the one with the same `keys`. */
  async upsert(table: string, row: Values, keys: readonly string[]): Promise<void> {
    const others = Object.keys(row)
      .filter((name) => !keys.includes(name))
      .map((name) => this.quote(name));
    const update =
      this.dialect === 'mysql'
        ? `ON DUPLICATE KEY UPDATE ${others.map((name) => `${name} = VALUES(${name})`).join(', ')}`
        : `ON CONFLICT (${this.#list(keys)}) DO UPDATE SET ${others.map((name) => `${name} = excluded.${name}`).join(', ')}`;
    await this.run(`${this.#insertion(table, row)} ${update}`, Object.values(row));
  }

  #list(names: readonly string[]): string {
    return names.map((name) => this.quote(name)).join(', ');
  }

  #insertion(table: string, row: Values): string {
    const names = Object.keys(row);
    return `INSERT INTO ${this.quote(table)} (${this.#list(names)}) VALUES (${this.marks(names.length)})`;
  }

  #translate(sql: string): string {
    if (this.dialect === 'sqlite') return sql;
    let translated = this.#translated.get(sql);
    if (translated === undefined) {
      let position = 0;
      translated = sql.replace(/'[^']*'|"((?:[^"]|"")*)"|\?/g, (match, name?: string) => {
        if (this.dialect === 'postgres') return match === '?' ? `$${++position}` : match;
        return name === undefined ? match : `\`${name.replaceAll('""', '"').replaceAll('`', '``')}\``;
      });
      if (this.#translated.size < 1000) this.#translated.set(sql, translated);
    }
    return translated;
  }
}

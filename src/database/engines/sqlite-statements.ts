import type { Database as Native, Statement } from 'better-sqlite3';
import type { Row } from './engine.js';

const CACHE_SIZE = 500;
const LARGEST = BigInt(Number.MAX_SAFE_INTEGER);

function exact(value: bigint): number | string {
  return value > LARGEST || value < -LARGEST ? String(value) : Number(value);
}

function columnsOf(statement: Statement): string[] {
  return statement.columns().map(({ name }) => name);
}

function rowOf(columns: readonly string[], values: readonly unknown[]): Row {
  const row: Row = {};
  for (let index = 0; index < columns.length; index++) {
    const value = values[index];
    row[columns[index]!] = typeof value === 'bigint' ? exact(value) : value;
  }
  return row;
}

/** A prepared statement whose integers are numbers, or strings where a number would lose digits. */
export class ExactStatement {
  readonly reader: boolean;
  readonly readonly: boolean;
  /** Kept only where the SQL names them. Those of `*` follow the schema, and are read after each run. */
  readonly #columns: string[] | undefined;

  constructor(private readonly statement: Statement) {
    this.reader = statement.reader;
    this.readonly = statement.readonly;
    statement.safeIntegers();
    if (!this.reader) return;
    // Rows made here are faster to build and to read than the driver's own.
    statement.raw();
    if (/^SELECT [^*]*$/.test(statement.source)) this.#columns = columnsOf(statement);
  }

  all(...parameters: unknown[]): Row[] {
    const rows = this.statement.all(parameters) as unknown[][];
    const columns = this.#columns ?? columnsOf(this.statement);
    return rows.map((values) => rowOf(columns, values));
  }

  run(...parameters: unknown[]): { changes: number; lastInsertRowid: number | string } {
    const { changes, lastInsertRowid } = this.statement.run(parameters);
    return { changes, lastInsertRowid: exact(lastInsertRowid as bigint) };
  }
}

/** The prepared statements of one SQLite handle. */
export class Statements {
  readonly #cache = new Map<string, ExactStatement>();

  constructor(readonly native: Native) {}

  get(sql: string): ExactStatement {
    let statement = this.#cache.get(sql);
    if (!statement) {
      if (this.#cache.size >= CACHE_SIZE) this.#cache.delete(this.#cache.keys().next().value!);
      this.#cache.set(sql, (statement = new ExactStatement(this.native.prepare(sql))));
    }
    return statement;
  }
}

import { PosternError } from '../../core/postern-error.js';
import type { Sql, SqlValue } from '../../database/sql.js';
import { NO_TEAM } from '../current-team.js';
import type { PermissionTableNames } from '../permissions-options.js';
import { STATE } from './schema.js';

/** A piece of SQL with its parameters. */
export type Clause = readonly [sql: string, values: readonly SqlValue[]];

interface ColumnRow {
  owner: string;
  name: string;
  type: string;
  required: number | string | boolean;
}

const NOTHING: Clause = ['1 = 0', []];

const COLUMNS = {
  sqlite: `SELECT t.name AS owner, c.name AS name, c.type AS type, c."notnull" AS required
    FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.name IN (?, ?, ?, ?, ?, ?)`,
  postgres: `SELECT t.relname AS owner, c.attname AS name, format_type(c.atttypid, NULL) AS type, c.attnotnull AS required
    FROM pg_class t JOIN pg_attribute c ON c.attrelid = t.oid AND c.attnum > 0 AND NOT c.attisdropped
    WHERE t.relname IN (?, ?, ?, ?, ?, ?) AND pg_table_is_visible(t.oid)`,
  mysql: `SELECT table_name AS owner, column_name AS name, data_type AS type, is_nullable = 'NO' AS required
    FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name IN (?, ?, ?, ?, ?, ?)`,
};

const SPELLINGS = {
  integer: (text: string) => /^(0|-?[1-9]\d{0,18})$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text),
  uuid: (text: string) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(text),
  text: () => true,
};

export function joined(clauses: readonly Clause[], operator: 'AND' | 'OR' = 'AND'): Clause {
  return [`(${clauses.map(([sql]) => sql).join(` ${operator} `)})`, clauses.flatMap(([, values]) => values)];
}

/** The tables as they really are. Laravel's have integer keys and ignore case, and comparisons must be exact on both. */
export class Layout {
  private constructor(
    readonly sql: Sql,
    private readonly columns: readonly ColumnRow[],
  ) {}

  static async read(sql: Sql, names: PermissionTableNames): Promise<Layout> {
    return new Layout(sql, await sql.rows<ColumnRow>(COLUMNS[sql.dialect], [...Object.values(names), STATE]));
  }

  has(table: string, column?: string): boolean {
    return this.columns.some(({ owner, name }) => owner === table && (column === undefined || name === column));
  }

  kind(table: string, column: string): keyof typeof SPELLINGS {
    const type = this.#column(table, column)?.type ?? '';
    return /int/i.test(type) ? 'integer' : /^uuid$/i.test(type) ? 'uuid' : 'text';
  }

  /** An expression as text that compares byte for byte. */
  exactly(expression: string): string {
    return this.sql.dialect === 'mysql'
      ? `CAST(CONVERT(${expression} USING utf8mb4) AS BINARY)`
      : `CAST(${expression} AS text)`;
  }

  /** The column holds exactly this text: `01` and `1abc` are not `1`, and `Admin` is not `admin`. */
  equals(table: string, column: string, value: string): Clause {
    const kind = this.kind(table, column);
    if (!SPELLINGS[kind](value)) return NOTHING;
    const path = `"${table}"."${column}"`;
    const { dialect } = this.sql;
    if (dialect === 'mysql') return [`${path} = ? AND ${this.exactly(path)} = ${this.exactly('?')}`, [value, value]];
    return [`${path} = ${dialect === 'postgres' && kind === 'integer' ? 'CAST(? AS bigint)' : '?'}`, [value]];
  }

  /** The value to write, unless the column would change it. */
  storable(table: string, column: string, value: string): string {
    const kind = this.kind(table, column);
    if (SPELLINGS[kind](value)) return value;
    throw new PosternError(
      'E_KEY_DOES_NOT_FIT',
      `${table}.${column} holds ${kind} keys, and ${JSON.stringify(value)} is not one. Make it a text column.`,
    );
  }

  /** The rows of exactly this team, or with `null` the global ones. */
  ofTeam(table: string, team: string | null): Clause {
    if (!this.has(table, 'team_id')) return team === null ? ['1 = 1', []] : NOTHING;
    if (team !== null) return this.equals(table, 'team_id', team);
    const none = this.equals(table, 'team_id', NO_TEAM[this.kind(table, 'team_id')]);
    return joined([[`"${table}"."team_id" IS NULL`, []], none], 'OR');
  }

  /** The rows that hold in this team: its own and the global ones. */
  inTeam(table: string, team: string | null): Clause {
    const global = this.ofTeam(table, null);
    return team === null ? global : joined([global, this.ofTeam(table, team)], 'OR');
  }

  /** The team's part of a new row. */
  teamValues(table: string, team: string | null): Record<string, SqlValue> {
    const column = this.#column(table, 'team_id');
    if (!column) return {};
    if (team !== null) return { team_id: this.storable(table, 'team_id', team) };
    return { team_id: Number(column.required) ? NO_TEAM[this.kind(table, 'team_id')] : null };
  }

  #column(table: string, column: string): ColumnRow | undefined {
    return this.columns.find(({ owner, name }) => owner === table && name === column);
  }
}

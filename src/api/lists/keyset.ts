import type { ObjectLiteral, OrderByCondition, SelectQueryBuilder } from 'typeorm';
import { dialectOf, kindOf, type Column, type Dialect } from '../../database/authorization/column-kind.js';

type Query = SelectQueryBuilder<ObjectLiteral>;

/** A row's place in an order: each key as the database spells it, since a `Date` or a number would lose digits. */
export type Position = readonly (string | null)[];

export interface SortKey {
  readonly column: Column;
  readonly descending: boolean;
}

/** A total order of a query's rows, with nulls last on every database. `backward` reverses all of it. */
export class Keyset {
  readonly #keys: readonly SortKey[];
  readonly #dialect: Dialect;
  #parameters = 0;

  constructor(
    private readonly query: Query,
    sorted: readonly SortKey[],
    private readonly backward: boolean,
  ) {
    const { metadata } = query.expressionMap.mainAlias!;
    // Ties follow the direction of the last key, so that one index can serve both.
    const descending = sorted.at(-1)?.descending ?? false;
    const all = [...sorted, ...metadata.primaryColumns.map((column) => ({ column, descending }))];
    this.#keys = all.filter((key, index) => all.findIndex(({ column }) => column === key.column) === index);
    this.#dialect = dialectOf(metadata);
  }

  get columns(): string[] {
    return this.#keys.map(({ column }) => this.#name(column));
  }

  get order(): OrderByCondition {
    const order: OrderByCondition = {};
    for (const { column, descending } of this.#keys) {
      const direction = descending === this.backward ? 'ASC' : 'DESC';
      const value = this.#value(column);
      if (column.isNullable && this.#dialect !== 'mysql') {
        order[value] = { order: direction, nulls: this.backward ? 'NULLS FIRST' : 'NULLS LAST' };
        continue;
      }
      // MySQL takes null for the smallest value, which is right already for a descending key.
      if (column.isNullable && !descending) order[`(${value} IS NULL)`] = direction;
      order[value] = direction;
    }
    return order;
  }

  /** Has `query` select what `positionOf` reads. */
  select<Q extends Query>(query: Q): Q {
    this.#keys.forEach(({ column }, index) => query.addSelect(this.#spelling(column), `list_key_${index}`));
    return query;
  }

  positionOf(row: Record<string, string | number | null>): Position {
    return this.#keys.map((_, index) => row[`list_key_${index}`]?.toString() ?? null);
  }

  /** The condition for the rows that come after `position`. */
  after(query: Query, position: Position): string {
    const ties: string[] = [];
    const ways = this.#keys.flatMap(({ column, descending }, index) => {
      const name = this.#value(column);
      const text = position[index] ?? null;
      const value = text === null ? undefined : this.#literal(query, column, text);
      const beyond = value === undefined ? [] : [`${name} ${descending === this.backward ? '>' : '<'} ${value}`];
      if (value === undefined && this.backward) beyond.push(`${name} IS NOT NULL`);
      if (value !== undefined && column.isNullable && !this.backward) beyond.push(`${name} IS NULL`);
      const tests = beyond.map((test) => [...ties, test].join(' AND '));
      ties.push(value === undefined ? `${name} IS NULL` : `${name} = ${value}`);
      return tests;
    });
    const [{ column, descending }] = this.#keys as [SortKey];
    // Implied by the rest, but it is what lets an index start at the position.
    const bound = column.isNullable
      ? ''
      : `${this.#value(column)} ${descending === this.backward ? '>=' : '<='} ${this.#literal(query, column, position[0]!)} AND `;
    return `(${bound}(${ways.join(' OR ')}))`;
  }

  /** The condition for exactly the rows at `positions`. */
  among(query: Query, positions: readonly Position[]): string {
    const primary = [...this.#keys.entries()].filter(([, { column }]) => column.isPrimary);
    const tuple = (parts: string[]): string => (parts.length > 1 ? `(${parts.join(', ')})` : parts[0]!);
    const rows = positions.map((position) =>
      tuple(primary.map(([index, { column }]) => this.#literal(query, column, position[index]!))),
    );
    return `${tuple(primary.map(([, { column }]) => this.#value(column)))} IN (${rows.join(', ')})`;
  }

  #name(column: Column): string {
    return `${this.query.escape(this.query.alias)}.${this.query.escape(column.databaseName)}`;
  }

  /** MySQL sorts an enum by its number but compares it as text, and prints a float with too few digits. */
  #value(column: Column): string {
    const widened =
      this.#dialect === 'mysql' && (column.type === 'enum' || column.type === 'simple-enum' || column.type === 'float');
    return widened ? `(${this.#name(column)} + 0e0)` : this.#name(column);
  }

  #spelling(column: Column): string {
    const value = this.#value(column);
    // SQLite prints a double with too few digits.
    if (this.#dialect === 'sqlite' && kindOf(column) === 'double') return `(${value} + 0)`;
    return `CAST(${value} AS ${this.#dialect === 'mysql' ? 'CHAR' : 'TEXT'})`;
  }

  #literal(query: Query, column: Column, text: string): string {
    // MySQL would compare a quoted number as a double, and lose its last digits.
    if (kindOf(column) === 'exact' && /^-?\d+(\.\d+)?$/.test(text)) return text;
    const name = `list_position_${this.#parameters++}`;
    query.setParameter(name, text);
    return `:${name}`;
  }
}

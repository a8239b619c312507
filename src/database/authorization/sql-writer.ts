import type { EntityMetadata } from 'typeorm';
import type { Comparison } from '../../authorization/conditions/clause.js';
import type { Check, ColumnCheck, RelationCheck } from './check.js';
import { dialectOf, kindOf, type Column, type Dialect } from './column-kind.js';
import { isOfClass } from './subclass-rows.js';

/**
 * Writes checks as SQL. Columns stay bare wherever an index could serve, and negation is pushed down to the
 * single tests, where a null is dealt with; so SQL's "unknown" only ever stands where it means false.
 */
export class SqlWriter {
  readonly parameters: Record<string, unknown> = {};
  readonly #dialect: Dialect;
  readonly #driver: EntityMetadata['dataSource']['driver'];
  #names = 0;

  /** `nameOf` names the parameter at a position. */
  constructor(
    entity: EntityMetadata,
    private readonly nameOf = (position: number): string => `p_${position}`,
  ) {
    this.#dialect = dialectOf(entity);
    this.#driver = entity.dataSource.driver;
  }

  /** `row` is the escaped alias or table whose columns are tested. */
  check(check: Check, row: string, negated = false): string {
    if ('part' in check) return this.check(check.part, row, !negated);
    if ('parts' in check) {
      const all = (check.kind === 'all') !== negated;
      if (check.parts.length === 0) return all ? '1 = 1' : '1 = 0';
      return `(${check.parts.map((part) => this.check(part, row, negated)).join(all ? ' AND ' : ' OR ')})`;
    }
    if (check.kind === 'related') return `${negated ? 'NOT ' : ''}EXISTS (${this.#related(check, row)})`;
    const name = this.column(row, check.column);
    if (check.kind === 'null') return `${name} IS ${negated ? 'NOT ' : ''}NULL`;
    const test = this.#test(check, name);
    return negated ? `(${name} IS NULL OR NOT (${test}))` : `(${test})`;
  }

  column(row: string, column: Column): string {
    return `${row}.${this.#driver.escape(column.databaseName)}`;
  }

  table({ tablePath }: EntityMetadata): string {
    return tablePath
      .split('.')
      .map((part) => this.#driver.escape(part))
      .join('.');
  }

  alias(): string {
    return this.#driver.escape(`permitted_${this.#names++}`);
  }

  /** A canonical value. Numbers are plain digits by then; as parameters, big ones would be rounded or overflow. */
  value(column: Column, value: unknown): string {
    const kind = kindOf(column);
    if (kind === 'exact' || kind === 'double' || kind === 'boolean') return String(value).toUpperCase();
    const name = this.nameOf(this.#names++);
    this.parameters[name] = kind === 'instant' ? this.#instant(value as number) : value;
    return `:${name}`;
  }

  /** SQLite compares dates as text, and writes its own without a fraction. */
  #instant(time: number): Date | string {
    const date = new Date(time);
    return this.#dialect === 'sqlite'
      ? date
          .toISOString()
          .replace('T', ' ')
          .replace(/(\.000)?Z$/, '')
      : date;
  }

  #test(check: Exclude<ColumnCheck, { kind: 'null' }>, name: string): string {
    const { column } = check;
    const kind = kindOf(column);
    const isText = kind === 'text' || kind === 'padded';
    if (check.kind === 'compare') {
      if (kind === 'instant') return this.#time(column, name, check.operator, check.value as number);
      const sides = [name, this.value(column, check.value)];
      return (isText ? sides.map((side) => this.#bytes(side)) : sides).join(` ${check.operator} `);
    }
    if (kind === 'instant') {
      const bounds = (time: unknown): string[] =>
        (['>=', '<='] as const).map((edge) => this.#time(column, name, edge, time as number));
      return check.values.map((time) => `(${bounds(time).join(' AND ')})`).join(' OR ');
    }
    // Where a boolean is an integer, everything but 0 loads as true.
    if (kind === 'boolean') return check.values.map((value) => `${name} ${value ? '<>' : '='} FALSE`).join(' OR ');
    const values = check.values.map((value) => this.value(column, value));
    const native = `${name} IN (${values.join(', ')})`;
    const exactAlready = this.#dialect === 'postgres' && column.type !== 'citext' && !column.collation;
    if (!isText || exactAlready) return native;
    // The first test can use an index; the second rules out what only a collation holds equal.
    return `${native} AND ${this.#bytes(name)} IN (${values.map((value) => this.#bytes(value)).join(', ')})`;
  }

  /** A stored time may have microseconds that a `Date` drops, so each `Date` stands for a whole millisecond. */
  #time(column: Column, name: string, operator: Comparison, time: number): string {
    const bound = operator === '<=' || operator === '>' ? time + 1 : time;
    return `${name} ${operator.startsWith('<') ? '<' : '>='} ${this.value(column, bound)}`;
  }

  #bytes(text: string): string {
    if (this.#dialect === 'mysql') return `CAST(CONVERT(${text} USING utf8mb4) AS BINARY)`;
    return this.#dialect === 'postgres' ? `CAST(${text} AS TEXT) COLLATE "C"` : `${text} COLLATE BINARY`;
  }

  #related({ relation, check }: RelationCheck, row: string): string {
    const target = this.alias();
    const tables = [`${this.table(relation.inverseEntityMetadata)} ${target}`];
    const owner = relation.isOwning ? relation : relation.inverseRelation!;
    const [owning, owned] = relation.isOwning ? [row, target] : [target, row];
    const link = (from: string, columns: readonly Column[], to: string): string[] =>
      columns.map((column) => `${this.column(from, column)} = ${this.column(to, column.referencedColumn!)}`);
    let links = link(owning, owner.joinColumns, owned);
    if (relation.isManyToMany) {
      const junction = this.alias();
      tables.push(`${this.table(owner.junctionEntityMetadata!)} ${junction}`);
      links = [...link(junction, owner.joinColumns, owning), ...link(junction, owner.inverseJoinColumns, owned)];
    }
    const related = relation.inverseEntityMetadata;
    // The foreign key may be the whole hierarchy's, and so lead to the rows of sibling classes too.
    if (!relation.isOwning && related.tableType === 'entity-child')
      links.push(this.check(isOfClass([related, ...related.childEntityMetadatas]), target));
    return `SELECT 1 FROM ${tables.join(', ')} WHERE ${[...links, this.check(check, target)].join(' AND ')}`;
  }
}

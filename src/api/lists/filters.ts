import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { join, negate } from '../../authorization/conditions/clause.js';
import type { Check } from '../../database/authorization/check.js';
import { canonical, dialectOf, kindOf, toStored, type Column } from '../../database/authorization/column-kind.js';
import { SqlWriter } from '../../database/authorization/sql-writer.js';
import { keyReader } from '../../database/lookup/key-value.js';
import { isStorable, parseDate, SCALARS } from '../../validation/engine/scalars.js';
import { failureAt, ValidationException, type ValidationFailure } from '../../validation/validation-exception.js';
import type { Target, Targets } from './list-columns.js';
import { invalidList, type ColumnFilter, type CustomFilter, type Filter } from './list-definition.js';

type Query = SelectQueryBuilder<ObjectLiteral>;

const COMPARISONS = { lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

const EXPECTED: Readonly<Record<string, string>> = {
  exact: 'a number that the field can hold',
  double: 'a number',
  number: 'a number',
  integer: 'a whole number',
  uuid: 'a UUID',
  boolean: 'true or false',
  instant: 'an ISO 8601 date',
  date: 'an ISO 8601 date',
  day: 'a date such as 2025-01-31',
};

/** Brackets the conditions so far, so that an `orWhere` among them cannot reach around the next. */
export function closeConditions({ expressionMap: map }: Query): void {
  if (map.wheres.length > 0)
    map.wheres = [{ type: 'simple', condition: { operator: 'brackets', condition: map.wheres } }];
}

function readValue(column: Column, text: string): unknown {
  const value =
    kindOf(column) === 'instant' ? parseDate(text) : keyReader(column, dialectOf(column.entityMetadata))(text);
  try {
    return value === undefined ? undefined : canonical(column, toStored(column, value));
  } catch {
    // The column's transformer has refused it.
    return undefined;
  }
}

function throughRelations({ relations }: Target, inner: Check): Check {
  return relations.reduceRight<Check>((check, relation) => {
    const { deleteDateColumn: column } = relation.inverseEntityMetadata;
    return {
      kind: 'related',
      relation,
      check: column ? (join('all', [{ kind: 'null', column }, check]) as Check) : check,
    };
  }, inner);
}

/** The condition, or else what the value should have been. */
function checkOf(
  { operator = 'eq' }: ColumnFilter<ObjectLiteral>,
  target: Target,
  texts: readonly string[],
): Check | string {
  const { column } = target;
  if (operator === 'null') {
    const wanted = SCALARS.boolean.read(texts[0], true);
    const filled = throughRelations(target, { kind: 'not', part: { kind: 'null', column } });
    return wanted === undefined ? EXPECTED.boolean! : wanted ? negate(filled) : filled;
  }
  const values = texts.map((text) => readValue(column, text));
  if (values.includes(undefined))
    return column.enum ? `one of: ${column.enum.join(', ')}` : (EXPECTED[kindOf(column)] ?? 'valid text');
  if (operator === 'eq' || operator === 'ne') {
    const equal = throughRelations(target, { kind: 'in', column, values });
    return operator === 'eq' ? equal : negate(equal);
  }
  if (operator === 'contains') return throughRelations(target, { kind: 'in', column, values });
  return throughRelations(target, { kind: 'compare', column, operator: COMPARISONS[operator], value: values[0] });
}

/** Writes `contains`, which the conditions of policies do not have, in the place of a test for equality. */
class ContainsWriter extends SqlWriter {
  override check(check: Check, row: string, negated?: boolean): string {
    if (check.kind !== 'in') return super.check(check, row, negated);
    const pattern = this.value(check.column, `%${String(check.values[0]).replace(/[!%_]/g, '!$&')}%`);
    return `LOWER(${this.column(row, check.column)}) LIKE LOWER(${pattern}) ESCAPE '!'`;
  }
}

/** Returns what the value should have been, if it is not. */
async function applyCustom(
  query: Query,
  filter: CustomFilter<ObjectLiteral>,
  text: string,
): Promise<string | undefined> {
  const value = isStorable(text) ? SCALARS[filter.type].read(text, true) : undefined;
  if (value === undefined) return EXPECTED[filter.type] ?? 'valid text';
  // It starts with no conditions, so that its `where` and `orWhere` can only narrow the list.
  const before = query.expressionMap.wheres;
  query.expressionMap.wheres = [];
  const bound = Object.entries(query.expressionMap.parameters);
  await filter.apply(query, value as never);
  // Parameters have one namespace, so the client's value would take the place of, say, the user's id.
  const [replaced] = bound.find(([name, held]) => !Object.is(query.expressionMap.parameters[name], held)) ?? [];
  if (replaced !== undefined) {
    throw invalidList(
      query.expressionMap.mainAlias!.metadata,
      `has a filter that sets :${replaced}, which the query already uses. Give the filter's parameter a name of its own.`,
    );
  }
  closeConditions(query);
  query.expressionMap.wheres = [
    ...before,
    ...query.expressionMap.wheres.map((own) => ({ ...own, type: 'and' as const })),
  ];
  return undefined;
}

export async function applyFilters(
  query: Query,
  asked: ReadonlyMap<string, readonly string[]>,
  filters: ReadonlyMap<string, Filter>,
  targets: Targets,
): Promise<void> {
  const failures: ValidationFailure[] = [];
  const { metadata } = query.expressionMap.mainAlias!;
  closeConditions(query);
  for (const [index, [name, texts]] of [...asked].entries()) {
    const filter = filters.get(name)!;
    const outcome =
      'apply' in filter ? await applyCustom(query, filter, texts[0]!) : checkOf(filter, targets.get(filter)!, texts);
    if (typeof outcome === 'string') failures.push(failureAt(name, `${name} must be ${outcome}`));
    else if (outcome) {
      const Writer = 'operator' in filter && filter.operator === 'contains' ? ContainsWriter : SqlWriter;
      const writer = new Writer(metadata, (position) => `list_filter_${index}_${position}`);
      query.andWhere(`(${writer.check(outcome, query.escape(query.alias))})`, writer.parameters);
    }
  }
  if (failures.length > 0) throw new ValidationException(failures);
}

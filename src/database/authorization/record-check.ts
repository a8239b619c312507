import { isDeepStrictEqual } from 'node:util';
import type { EntityMetadata } from 'typeorm';
import { evaluate, seek, settle, undecidable, type Verdict } from '../../authorization/conditions/evaluate.js';
import { compareDecimals, compareText, meets } from '../../authorization/conditions/ordering.js';
import { isToMany, type Check, type ColumnCheck, type RelationCheck } from './check.js';
import { canonical, fromStored, kindOf, toStored, type Column } from './column-kind.js';
import type { Probes, RowKey } from './probes.js';

type Member = Pick<Column, 'embeddedMetadata' | 'propertyName'>;

/** A record, with the way to ask the database about it. */
export interface Row {
  readonly entity: EntityMetadata;
  readonly record: object;
  probes(): Promise<Probes>;
}

function property(record: object, { embeddedMetadata, propertyName }: Member): unknown {
  const holder = (embeddedMetadata?.parentPropertyNames ?? []).reduce<unknown>(
    (parent, name) => (parent as Record<string, unknown> | undefined)?.[name],
    record,
  );
  return (holder as Record<string, unknown> | undefined)?.[propertyName];
}

/** What the column holds for a transformed value, unless the transformer loses that. */
function untransformed(column: Column, value: unknown): unknown {
  try {
    const stored = toStored(column, value);
    if (column.isNullable && stored !== null && isDeepStrictEqual(fromStored(column, null), value)) return undefined;
    return isDeepStrictEqual(fromStored(column, stored), value) ? stored : undefined;
  } catch {
    return undefined;
  }
}

/** The column's canonical value or `null`; `undefined` if the record does not tell it for certain. */
function valueOf(record: object, column: Column): unknown {
  const value = column.isVirtual ? undefined : property(record, column);
  const stored = column.transformer && value !== undefined ? untransformed(column, value) : value;
  // JSON's own null loads as null too.
  if (stored === null) return kindOf(column) === 'opaque' ? undefined : null;
  const rounded =
    kindOf(column) === 'exact' && typeof stored === 'number' && Math.abs(stored) > Number.MAX_SAFE_INTEGER;
  return stored === undefined || rounded ? undefined : canonical(column, stored);
}

function keyOf(record: object, columns: readonly Column[]): RowKey | undefined {
  const key = columns.map((column) => [column, valueOf(record, column)] as const);
  return key.length > 0 && key.every(([, value]) => value != null) ? key : undefined;
}

/** Puts the check to the record's stored row, or gives `unsaved` if it has none. */
function askDatabase(row: Row, check: Check, unsaved: Verdict): Verdict {
  const key = keyOf(row.record, row.entity.primaryColumns);
  return key ? async () => (await (await row.probes()).ask(row.entity, key, check)) ?? settle(unsaved) : unsaved;
}

function lacks({ entity }: Row, { propertyPath }: { propertyPath: string }): Verdict {
  return undecidable(`${entity.name}.${propertyPath}`, 'no stored row has its primary key');
}

function order(column: Column, a: unknown, b: unknown): number {
  if (kindOf(column) === 'exact') return compareDecimals(a as string, b as string);
  return typeof a === 'string' ? compareText(a, b as string) : (a as number) - (b as number);
}

function judgeColumn(check: ColumnCheck, row: Row): Verdict {
  const { column } = check;
  const value = valueOf(row.record, column);
  if (value === undefined) return askDatabase(row, check, lacks(row, column));
  if (value === null || check.kind === 'null') return value === null && check.kind === 'null';
  if (kindOf(column) === 'native') return askDatabase(row, check, lacks(row, column));
  return check.kind === 'in' ? check.values.includes(value) : meets(order(column, value, check.value), check.operator);
}

function judgeRelation(leaf: RelationCheck, row: Row): Verdict {
  const { relation, check } = leaf;
  const entity = relation.inverseEntityMetadata;
  // Reading a lazy relation would start a query of its own.
  const loaded = relation.isLazy ? undefined : property(row.record, relation);
  const judge = (record: object): Verdict => judgeRecord(check, { ...row, entity, record });

  if (isToMany(relation)) {
    // A loaded list may be partial, so it can show that a record exists, but not that none does.
    const known = Array.isArray(loaded) ? seek(true, loaded as object[], judge) : lacks(row, relation);
    return known === true || askDatabase(row, leaf, known);
  }
  if (typeof loaded === 'object' && loaded !== null) return judge(loaded);

  // A null may come from a join with a condition, so only the foreign key says that there is no such record.
  const foreign = relation.isOwning ? relation.joinColumns : [];
  if (foreign.some((column) => valueOf(row.record, column) === null)) return false;
  const key = keyOf(row.record, foreign)?.map(([column, value]) => [column.referencedColumn!, value] as const);
  if (key) return async () => (await (await row.probes()).ask(entity, key, check)) ?? false;
  return askDatabase(row, leaf, loaded === null ? false : lacks(row, relation));
}

/** Decides from what the record holds, and asks the database for the rest. */
export function judgeRecord(check: Check, row: Row): Verdict {
  return evaluate<ColumnCheck | RelationCheck>(check, (leaf) =>
    leaf.kind === 'related' ? judgeRelation(leaf, row) : judgeColumn(leaf, row),
  );
}

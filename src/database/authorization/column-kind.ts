import { isDate } from 'node:util/types';
import type { EntityMetadata, ValueTransformer } from 'typeorm';
import { toDecimal } from '../../authorization/conditions/ordering.js';
import { PosternError } from '../../core/postern-error.js';

export type Column = EntityMetadata['columns'][number];

export type Dialect = 'postgres' | 'mysql' | 'sqlite';

/** How a column's values compare. Only the database compares `native` ones, and nothing compares `opaque` ones. */
export type ColumnKind =
  'exact' | 'double' | 'text' | 'padded' | 'uuid' | 'enum' | 'boolean' | 'instant' | 'day' | 'native' | 'opaque';

const KINDS: [RegExp, ColumnKind][] = [
  [/^((tiny|small|medium|big|unsigned big )?int(eger)?[248]?|decimal|numeric)$/, 'exact'],
  [/^double( precision)?$/, 'double'],
  [/^(n?varchar|character varying|(tiny|medium|long|ci)?text)$/, 'text'],
  [/^(n?char|character)$/, 'padded'],
  [/^uuid$/, 'uuid'],
  [/^(datetime|timestamp.*)$/, 'instant'],
  [/^date$/, 'day'],
];

const kinds = new WeakMap<Column, ColumnKind>();

export function dialectOf({ dataSource }: EntityMetadata): Dialect {
  const { type } = dataSource.options;
  if (type.includes('postgres')) return 'postgres';
  if (/mysql|mariadb/.test(type)) return 'mysql';
  if (/sqlite|sqljs/.test(type)) return 'sqlite';
  throw new PosternError(
    'E_UNSUPPORTED_CONDITION',
    `Conditions run on SQLite, PostgreSQL and MariaDB, not on ${type}.`,
  );
}

function classify(column: Column): ColumnKind {
  const declared = typeof column.type === 'string' ? column.type : '';
  if (column.isArray || /json|^(simple-array|set|hstore)$/.test(declared)) return 'opaque';
  if (column.type === Boolean || declared.startsWith('bool')) return 'boolean';
  if (column.enum && declared.endsWith('enum')) return 'enum';
  const type = column.entityMetadata.dataSource.driver.normalizeType(column);
  if (dialectOf(column.entityMetadata) === 'sqlite') {
    // SQLite keeps every fraction as a double, and pads nothing.
    if (/^(decimal|numeric|real|float)$/.test(type)) return 'double';
    if (/char|clob/.test(type)) return 'text';
  }
  return KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? 'native';
}

export function kindOf(column: Column): ColumnKind {
  let kind = kinds.get(column);
  if (!kind) kinds.set(column, (kind = classify(column)));
  return kind;
}

function transformers({ transformer }: Column): ValueTransformer[] {
  return [transformer ?? []].flat();
}

export function toStored(column: Column, value: unknown): unknown {
  return column.transformer ? transformers(column).reduce((next, one) => one.to(next) as unknown, value) : value;
}

export function fromStored(column: Column, value: unknown): unknown {
  return transformers(column).reduceRight((next, one) => one.from(next) as unknown, value);
}

function forDriver(column: Column, stored: unknown): unknown {
  const plain = Object.create(column, { transformer: { value: undefined } }) as Column;
  return column.entityMetadata.dataSource.driver.preparePersistentValue(stored, plain);
}

function toText(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  // These would not reach every database as they are.
  return typeof value === 'string' && !/[\0\p{Surrogate}]/u.test(value) ? value : undefined;
}

function toDay(value: unknown): string | undefined {
  const time = typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value) ? Date.parse(value) : NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(value as string)
    ? (value as string)
    : undefined;
}

/** One spelling for each stored value, the same in memory and in SQL. `undefined` if the column cannot hold it. */
export function canonical(column: Column, stored: unknown): unknown {
  switch (kindOf(column)) {
    case 'exact':
      return toDecimal(typeof stored === 'boolean' ? Number(stored) : stored);
    case 'double':
      return toDecimal(stored) !== undefined && Number.isFinite(Number(stored)) ? Number(stored) : undefined;
    case 'text':
      return toText(stored);
    case 'padded':
      return toText(stored)?.replace(/(?<! ) +$/, '');
    case 'uuid':
      return toText(stored)
        ?.toLowerCase()
        .match(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/)?.[0];
    case 'enum':
      return column.enum!.map(String).find((member) => member === toText(stored));
    case 'boolean':
      return typeof stored === 'boolean' ? stored : stored === 0 || stored === 1 ? stored === 1 : undefined;
    case 'instant': {
      const time = isDate(stored)
        ? stored.getTime()
        : /^\d{4}-/.test(toText(stored) ?? '')
          ? Date.parse(stored as string)
          : NaN;
      return Number.isNaN(time) ? undefined : time;
    }
    case 'day':
      return toDay(isDate(stored) ? forDriver(column, stored) : stored);
    default:
      return forDriver(column, stored) ?? undefined;
  }
}

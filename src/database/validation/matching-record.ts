import type { ObjectLiteral, Repository } from 'typeorm';
import type { Dialect } from '../engines/engine.js';
import { isMismatchedValue } from '../errors/constraint-errors.js';
import { fitsColumn, keyReader, type Column } from '../lookup/key-value.js';
import { ALIAS } from '../lookup/record-query.js';

export type Match = readonly [column: Column, value: unknown];

export interface Search {
  matches: readonly Match[];
  /** The primary key of a record that does not count. */
  except?: readonly Match[];
  withDeleted: boolean;
}

export function isComparable(value: unknown): boolean {
  return typeof value !== 'object' || value instanceof Date;
}

/** `value` as the driver takes it, or `undefined` if the column cannot hold it, which PostgreSQL would call an error. */
function stored({ manager }: Repository<ObjectLiteral>, [column, value]: Match): unknown {
  const { driver, options } = manager.dataSource;
  const dialect: Dialect | undefined = options.type.includes('sqlite') ? 'sqlite' : undefined;
  const typed = value instanceof Date || (column.transformer !== undefined && typeof value !== 'string');
  const key = typed ? value : isComparable(value) ? keyReader(column, dialect)(String(value)) : undefined;
  const prepared: unknown = key === undefined ? undefined : driver.preparePersistentValue(key, column);
  return fitsColumn(column, prepared) ? prepared : undefined;
}

export async function hasMatchingRecord(repository: Repository<ObjectLiteral>, search: Search): Promise<boolean> {
  const query = repository.createQueryBuilder(ALIAS).select('1', 'found').limit(1);
  if (search.withDeleted) query.withDeleted();
  let count = 0;
  const equals = (match: Match): string => {
    const path = `${ALIAS}.${match[0].propertyPath}`;
    if (match[1] === null) return `${path} IS NULL`;
    const value = stored(repository, match);
    if (value === undefined) return '1 = 0';
    query.setParameter(`value${++count}`, value);
    return `${path} = :value${count}`;
  };
  for (const match of search.matches) query.andWhere(equals(match));
  if (search.except) query.andWhere(`NOT (${search.except.map(equals).join(' AND ')})`);
  try {
    return (await query.getRawOne()) !== undefined;
  } catch (error) {
    if (isMismatchedValue(error)) return false;
    throw error;
  }
}

import type { DataSource } from 'typeorm';
import type { Dialect } from './engine.js';

/** The present moment to the millisecond. On SQLite it is spelt as TypeORM spells a `Date`, since text is compared. */
const NOW: Partial<Record<Dialect, string>> = {
  sqlite: "strftime('%Y-%m-%d %H:%M:%f', 'now')",
  mysql: 'CURRENT_TIMESTAMP(3)',
};

/** Gives automatic dates the precision of a `Date`, so that one which was read compares equal to its column. */
export function useMillisecondStamps({ driver }: DataSource, dialect: Dialect): void {
  const now = NOW[dialect];
  if (now) Object.assign(driver.mappedDataTypes, { createDateDefault: now, updateDateDefault: now });
  if (dialect !== 'sqlite')
    Object.assign(driver.mappedDataTypes, { createDatePrecision: 3, updateDatePrecision: 3, deleteDatePrecision: 3 });
}

/** MySQL drops the milliseconds of a plain `Date` column, which the other databases keep. */
export function useMillisecondColumns(source: DataSource, dialect: Dialect): void {
  if (dialect !== 'mysql') return;
  for (const column of source.entityMetadatas.flatMap((metadata) => metadata.columns)) {
    if (column.type === Date && column.default === undefined && !column.onUpdate) column.precision ??= 3;
  }
}

/** TypeORM stamps an update in whole seconds, which would put it before the row's creation. */
export function withMillisecondStamps(sql: string, dialect: Dialect): string {
  const now = NOW[dialect];
  return now && sql.startsWith('UPDATE ')
    ? sql.replace(/(?<=["`] = )CURRENT_TIMESTAMP(?=, | WHERE | RETURNING |$)/g, now)
    : sql;
}

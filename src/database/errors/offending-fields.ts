import type { DataSource, EntityMetadata } from 'typeorm';
import type { ErrorSubject } from '../../http/errors/http-exception.js';
import { driverError, type DriverError } from './driver-error.js';

/** The column names in a driver's error. Each pattern is tied to text that no value can stand in for. */
function columnNames(
  { column, detail = '', message = '', constraint }: DriverError,
  metadata: EntityMetadata,
): string[] {
  const key = constraint ?? /for key '(?:[^'.]+\.)?([^']+)'$/.exec(message)?.[1];
  const named =
    key === 'PRIMARY'
      ? metadata.primaryColumns
      : [...metadata.uniques, ...metadata.indices].find(({ name }) => name === key)?.columns;
  if (named) return named.map(({ databaseName }) => databaseName);
  const list =
    column ??
    /^Key \((.+?)\)=/.exec(detail)?.[1] ??
    /^(?:UNIQUE|NOT NULL) constraint failed: (.+)$/.exec(message)?.[1] ??
    /^Cannot add .*? FOREIGN KEY \((.+?)\)/.exec(message)?.[1] ??
    /^(?:Column|Field) '([^']+)'/.exec(message)?.[1] ??
    /for column (\S+) at row \d+$/.exec(message)?.[1] ??
    // MySQL names an index after its column unless it is told otherwise.
    key;
  return list?.split(', ').map((name) => name.replace(/["'`]/g, '').replace(/^.*\./, '')) ?? [];
}

/** The entity and the properties that a failed write was refused for, as far as the database says. */
export function offendingFields(error: unknown, sources: readonly DataSource[]): ErrorSubject {
  const { query } = error as { query: string };
  const table = /^\s*(?:insert\s+into|update|delete\s+from)\s+([^\s(]+)/i
    .exec(query)?.[1]
    ?.replace(/["`]/g, '')
    .replace(/^.*\./, '');
  const metadata = sources
    .flatMap((source) => source.entityMetadatas)
    .find((each) => each.tableName === table && !each.parentEntityMetadata);
  if (!metadata) return {};
  const columns = columnNames(driverError(error), metadata).flatMap(
    (name) => metadata.findColumnWithDatabaseName(name) ?? [],
  );
  return {
    entity: metadata.name,
    fields: columns.map((column) => (column.isVirtual ? column.propertyName : column.propertyPath)),
  };
}

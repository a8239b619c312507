/** The fields of pg's, mysql2's and better-sqlite3's errors that tell one failure from another. */
export interface DriverError {
  message?: string;
  code?: string;
  errno?: number;
  fatal?: boolean;
  sqlState?: string;
  severity?: string;
  detail?: string;
  table?: string;
  column?: string;
  constraint?: string;
}

/** The driver's own error, whether or not TypeORM has wrapped it. */
export function driverError(error: unknown): DriverError {
  return (error as { driverError?: DriverError } | undefined)?.driverError ?? (error as DriverError | undefined) ?? {};
}

/** Keeps a failed query's values out of logs, which print an error's enumerable properties. Code can still read them. */
export function withoutValues(error: unknown): unknown {
  for (const holder of [error, driverError(error)]) {
    for (const name of ['parameters', 'sql', 'detail', 'where']) {
      if (holder && Object.hasOwn(holder, name)) Object.defineProperty(holder, name, { enumerable: false });
    }
  }
  return error;
}

import { driverError } from './driver-error.js';

export type Failure = 'unique' | 'missing reference' | 'referenced' | 'required' | 'invalid' | 'contention';

/** By PostgreSQL's SQLSTATE, MySQL's error number and SQLite's extended code. */
const FAILURES = new Map<string | number, Failure>(
  Object.entries({
    unique: ['23505', '23P01', 1062, 1586, 'SQLITE_CONSTRAINT_UNIQUE', 'SQLITE_CONSTRAINT_PRIMARYKEY'],
    'missing reference': ['23503', 1216, 1452, 'SQLITE_CONSTRAINT_FOREIGNKEY'],
    referenced: ['23001', 1217, 1451],
    required: ['23502', 1048, 1364, 'SQLITE_CONSTRAINT_NOTNULL'],
    invalid: [
      ...['22001', '22003', '22007', '22008', '22009', '22021', '22025', '22P02', '22P05', '23514', '54000'],
      ...[1264, 1265, 1267, 1292, 1366, 1406, 1525, 3140, 3819, 3988, 4025],
      ...['SQLITE_CONSTRAINT_CHECK', 'SQLITE_MISMATCH', 'SQLITE_TOOBIG'],
    ],
    contention: ['40001', '40P01', '55P03', 1020, 1205, 1213, 3572],
  }).flatMap(([failure, codes]) => codes.map((code) => [code, failure as Failure] as const)),
);

/** What kind of refusal a failed query met, if its values or its timing were the cause. */
export function failureOf(error: unknown): Failure | undefined {
  const query = (error as { query?: unknown } | null | undefined)?.query;
  if (typeof query !== 'string') return undefined;
  const { code = '', errno, message = '' } = driverError(error);
  // SQLite reports ON DELETE RESTRICT as a trigger.
  const failure = message === 'FOREIGN KEY constraint failed' ? 'missing reference' : FAILURES.get(errno ?? code);
  // Only MySQL has a code for each side of a foreign key.
  return failure === 'missing reference' && /^\s*delete\b/i.test(query) ? 'referenced' : failure;
}

/** Whether the database could not read a value as its column's type. */
export function isMismatchedValue(error: unknown): boolean {
  return failureOf(error) === 'invalid';
}

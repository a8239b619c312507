import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { isMismatchedValue } from '../errors/constraint-errors.js';

/** What `entityUsers` and `tableUsers` have in common. */
export interface StoredUsersOptions<U> {
  /** Where the password's hash is. */
  password?: string;
  /** A user for whom this is not true is a guest. */
  active?: (user: U) => boolean | Promise<boolean>;
  /** A column that never changes, to tell a user from a later one with the same id. Default: the creation time. */
  fingerprint?: string | false;
  connection?: string;
  /** Names this set of users in logins. Default: the table's name. */
  name?: string;
}

export function missingColumn(owner: string, option: string, name: string, known: Iterable<string>): PosternError {
  return new PosternError(
    'E_INVALID_USER_PROVIDER',
    `${owner} has no column '${name}'.${didYouMean(name, known)} Name the right one in the provider's \`${option}\`.`,
  );
}

export function unknownCredential(owner: string, key: string): PosternError {
  return new PosternError(
    'E_UNKNOWN_CREDENTIAL',
    `${JSON.stringify(key.slice(0, 64))} is not a column to find ${owner} by. Pass only the identifier, constraints and \`password\`.`,
  );
}

export function providerName(
  table: string,
  { name, connection }: { name?: string; connection?: string },
  byDefault: string,
): string {
  return name ?? (connection === undefined || connection === byDefault ? table : `${connection}:${table}`);
}

export function fingerprintText(value: unknown): string | undefined {
  if (value == null) return undefined;
  return value instanceof Date ? String(value.getTime()) : String(value);
}

/** No row matches a value that its column cannot hold. */
export function noRowsIfMismatched(error: unknown): never[] {
  if (isMismatchedValue(error)) return [];
  throw error;
}

import type { UserConditions } from '../users/user-provider.js';

/** A password, and the values to find its user by: `{ email, password }` or `{ username, password, active: true }`. */
export type Credentials = { readonly password: string } | Readonly<Record<string, unknown>>;

export interface ReadCredentials {
  /** What the person typed to name the account. It is empty when that was no text or number. */
  identifier: string;
  password: string;
  /** Undefined when the credentials cannot match anyone. */
  conditions: UserConditions | undefined;
}

const MAX_LENGTH = 1024;

function isPlain(value: unknown): boolean {
  // PostgreSQL refuses NUL in text, and other databases may stop reading at it.
  if (typeof value === 'string') return value !== '' && value.length <= MAX_LENGTH && !value.includes('\0');
  return typeof value === 'boolean' || Number.isFinite(value);
}

/** An object, array, null or undefined matches nobody, since a query could take it for an operator or drop it. */
export function readCredentials(credentials: Credentials): ReadCredentials {
  const { password, ...rest } = (typeof credentials === 'object' ? (credentials ?? {}) : {}) as Record<string, unknown>;
  const values = Object.values(rest);
  const named =
    [rest.email, rest.username, ...values].find((value) => typeof value === 'string') ?? values.find(Number.isFinite);
  const usable = named !== undefined && typeof password === 'string' && password !== '' && values.every(isPlain);
  return {
    identifier: String((named as string | number | undefined) ?? '').slice(0, MAX_LENGTH),
    password: typeof password === 'string' ? password : '',
    conditions: usable ? (rest as UserConditions) : undefined,
  };
}

/** One form for the spellings that a database or an application may treat as equal. */
export function foldIdentifier(identifier: string): string {
  return identifier
    .normalize('NFKD')
    .toLowerCase()
    .toUpperCase()
    .replace(/[\p{M}\p{Z}\p{C}]/gu, '');
}

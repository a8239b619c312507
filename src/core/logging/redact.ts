export const REDACTED = '[redacted]';

const SECRET_NAME =
  'passw(?:or)?d|passphrase|secret|token|authorization|cookie|credential|signature|(?:api|app|private|access)[-_]?key|recovery[-_]?code';
const SECRET_KEY = new RegExp(SECRET_NAME, 'i');
const SECRET_IN_QUERY = new RegExp(`([?&](?=[\\w.-]{0,40}?(?:${SECRET_NAME}))[\\w.-]{1,80}=)[^&#\\s]+`, 'gi');
const PASSWORD_IN_URL = /(:\/\/[^\s:/@]{0,256}:)[^\s/]{1,256}@/g;
/** Where drivers put the values of a failed query or command. */
const ERROR_VALUES = new Set(['parameters', 'sql', 'args', 'detail', 'body']);
const MAX_DEPTH = 8;
/** For one field of an entry. Records that all refer to one another have millions of paths within the depth. */
const MAX_OBJECTS = 10_000;

/** Masks passwords and tokens inside URLs. */
export function redactText(text: string): string {
  return text.replace(PASSWORD_IN_URL, `$1${REDACTED}@`).replace(SECRET_IN_QUERY, `$1${REDACTED}`);
}

/** A copy of `value` in which secrets are masked at any depth. `extra` holds further key names, in lower case. */
export function redact(value: unknown, extra: ReadonlySet<string>, path: object[] = [], budget = { left: 0 }): unknown {
  if (path.length <= 1) budget.left = MAX_OBJECTS;
  try {
    return masked(value, extra, path, budget);
  } catch {
    // A getter or toJSON that throws must not replace the error being logged.
    return path.length === 0 ? {} : '[unreadable]';
  }
}

function masked(value: unknown, extra: ReadonlySet<string>, path: object[], budget: { left: number }): unknown {
  if (typeof value === 'string') return redactText(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
  if (path.includes(value)) return '[circular]';
  if (path.length >= MAX_DEPTH) return '[too deep]';
  if (budget.left-- <= 0) return '[too large]';

  const inner = (item: unknown): unknown => redact(item, extra, [...path, value], budget);
  if (Array.isArray(value)) return value.map(inner);
  const isError = Object.prototype.toString.call(value) === '[object Error]';
  const mask = ([key, item]: [string, unknown]): [string, unknown] => {
    const secret = SECRET_KEY.test(key) || extra.has(key.toLowerCase()) || (isError && ERROR_VALUES.has(key));
    return [key, secret && item !== undefined ? REDACTED : inner(item)];
  };
  if (isError) {
    const { name, message, stack, cause, errors } = value as AggregateError;
    const fields: Record<string, unknown> = { ...value, type: name, message, stack, cause, errors };
    // ioredis keeps them one level down, the password of a failed AUTH among them.
    const { command } = fields;
    if (typeof command === 'object' && command && 'args' in command) fields.command = { ...command, args: REDACTED };
    return Object.fromEntries(Object.entries(fields).map(mask));
  }
  if ('toJSON' in value && typeof value.toJSON === 'function') return inner((value.toJSON as () => unknown)());
  // A request or response holds raw headers and its socket.
  if ('socket' in value && 'pipe' in value) {
    const { method, url, statusCode } = value as Record<string, unknown>;
    return inner({ method, url, statusCode });
  }
  return Object.fromEntries(Object.entries(value).map(mask));
}

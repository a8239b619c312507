export const REDACTED = '[redacted]';

const SECRET_NAME =
  'passw(?:or)?d|passphrase|secret|token|authorization|cookie|credential|signature|(?:api|app|private|access)[-_]?key|recovery[-_]?code';
const SECRET_KEY = new RegExp(SECRET_NAME, 'i');
const SECRET_IN_QUERY = new RegExp(`([?&](?=[\\w.-]{0,40}?(?:${SECRET_NAME}))[\\w.-]{1,80}=)[^&#\\s]+`, 'gi');
const PASSWORD_IN_URL = /(:\/\/[^\s:/@]{0,256}:)[^\s/]{1,256}@/g;
/** Where drivers put the values of a failed query or command. */
const ERROR_VALUES = new Set(['parameters', 'sql', 'args', 'detail', 'body']);
const MAX_DEPTH = 8;

/** Masks passwords and tokens inside URLs. */
export function redactText(text: string): string {
  return text.replace(PASSWORD_IN_URL, `$1${REDACTED}@`).replace(SECRET_IN_QUERY, `$1${REDACTED}`);
}

/** A copy of `value` in which secrets are masked at any depth. `extra` holds further key names, in lower case. */
export function redact(value: unknown, extra: ReadonlySet<string>, path: object[] = []): unknown {
  if (typeof value === 'string') return redactText(value);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
  if (path.includes(value)) return '[circular]';
  if (path.length >= MAX_DEPTH) return '[too deep]';

  const inner = (item: unknown): unknown => redact(item, extra, [...path, value]);
  if (Array.isArray(value)) return value.map(inner);
  const isError = Object.prototype.toString.call(value) === '[object Error]';
  const mask = ([key, item]: [string, unknown]): [string, unknown] => {
    const secret = SECRET_KEY.test(key) || extra.has(key.toLowerCase()) || (isError && ERROR_VALUES.has(key));
    return [key, secret && item !== undefined ? REDACTED : inner(item)];
  };
  if (isError) {
    const { name, message, stack, cause, errors } = value as AggregateError;
    return Object.fromEntries(Object.entries({ ...value, type: name, message, stack, cause, errors }).map(mask));
  }
  if ('toJSON' in value && typeof value.toJSON === 'function') return inner((value.toJSON as () => unknown)());
  // A request or response holds raw headers and its socket.
  if ('socket' in value && 'pipe' in value) {
    const { method, url, statusCode } = value as Record<string, unknown>;
    return inner({ method, url, statusCode });
  }
  return Object.fromEntries(Object.entries(value).map(mask));
}

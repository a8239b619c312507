import type { ScalarKind } from '../schema/shape.js';

const DECIMAL = /^-?(?:\d+(?:\.\d+)?|\.\d+)$/;
const WHOLE = /^-?\d{1,100}$/;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:T((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?)(Z|[+-]\d\d:?\d\d)?)?$/;
const BOOLEANS = new Map<unknown, boolean>([
  ['true', true],
  ['1', true],
  ['on', true],
  ['false', false],
  ['0', false],
  ['off', false],
]);

/** Without an offset the time is UTC, so that the result does not depend on the server's zone. */
export function parseDate(text: string): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(text) ?? [];
  // Date turns 30 February into a day of March.
  if (!day || new Date(day).getUTCDate() !== Number(day.slice(8))) return undefined;
  const date = new Date(`${day}T${time}${zone}`);
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999 ? date : undefined;
}

function toNumber(value: unknown, text: boolean): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (!text || typeof value !== 'string' || !DECIMAL.test(value)) return undefined;
  const number = Number(value);
  // Past this size digits are lost, and an id would name another record.
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : undefined;
}

interface Scalar {
  readonly rule: string;
  readonly message: string;
  /** Gives `undefined` for a value that is not of this type. `text` is true where every value arrives as a string. */
  read(value: unknown, text: boolean): unknown;
}

export const SCALARS: Readonly<Record<ScalarKind, Scalar>> = {
  string: {
    rule: 'isString',
    message: '$property must be a string',
    read: (value) => (typeof value === 'string' ? value : undefined),
  },
  number: { rule: 'isNumber', message: '$property must be a number', read: toNumber },
  integer: {
    rule: 'isInt',
    message: '$property must be an integer number',
    read(value, text) {
      const number = toNumber(value, text);
      return Number.isSafeInteger(number) ? number : undefined;
    },
  },
  bigint: {
    rule: 'isInt',
    message: '$property must be an integer number',
    read(value) {
      const whole = typeof value === 'string' ? WHOLE.test(value) : Number.isSafeInteger(value);
      return whole || typeof value === 'bigint' ? BigInt(value as string) : undefined;
    },
  },
  boolean: {
    rule: 'isBoolean',
    message: '$property must be a boolean value',
    read: (value, text) => (typeof value === 'boolean' ? value : text ? BOOLEANS.get(value) : undefined),
  },
  date: {
    rule: 'isDate',
    message: '$property must be a valid ISO 8601 date',
    read(value) {
      if (typeof value === 'string') return parseDate(value);
      return value instanceof Date && !Number.isNaN(value.getTime()) ? value : undefined;
    },
  },
};

// With the u flag a surrogate matches only where it has no partner.
const LONE_SURROGATE = /[\ud800-\udfff]/u;

/** PostgreSQL refuses NUL, and half a surrogate pair has no UTF-8 form. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && !LONE_SURROGATE.test(text);
}

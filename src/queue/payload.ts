import { types } from 'node:util';
import { PosternError } from '../core/postern-error.js';

/** Marks the values that JSON has no form for. An object that has this key itself is stored as entries. */
const TAG = '$type';
const MAX_DEPTH = 100;

function refuse(path: string, what: string): never {
  throw new PosternError(
    'E_JOB_PAYLOAD',
    `${path} is ${what}, which a job cannot store. Use plain objects, arrays, strings, finite numbers, booleans, null, dates, bigints and buffers; for a record, pass its id.`,
  );
}

/** Also true for an object of another realm, such as a test runner's sandbox. */
function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function packObject(value: object, path: string, parents: readonly object[]): unknown {
  if (types.isDate(value)) {
    return Number.isNaN(value.getTime()) ? refuse(path, 'an invalid date') : { [TAG]: 'date', value: value.toJSON() };
  }
  if (types.isUint8Array(value)) return { [TAG]: 'bytes', value: Buffer.from(value).toString('base64') };
  if (parents.includes(value)) refuse(path, 'a circular reference');
  if (parents.length >= MAX_DEPTH) refuse(path, `nested more than ${MAX_DEPTH} deep`);

  const inside = [...parents, value];
  if (Array.isArray(value)) return Array.from(value, (item, index) => pack(item, `${path}[${index}]`, inside));
  if (!isPlain(value)) refuse(path, `an instance of ${value.constructor?.name || 'a class'}`);
  const entries = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => [key, pack(item, `${path}.${key}`, inside)]);
  return Object.hasOwn(value, TAG) ? { [TAG]: 'entries', value: entries } : Object.fromEntries(entries);
}

/** A copy of `value` that JSON can hold. What would not come back as it went in is refused. */
export function pack(value: unknown, path: string, parents: readonly object[] = []): unknown {
  switch (typeof value) {
    case 'string':
    case 'boolean':
      return value;
    case 'number':
      return Number.isFinite(value) ? value : refuse(path, String(value));
    case 'bigint':
      return { [TAG]: 'bigint', value: String(value) };
    case 'object':
      return value === null ? null : packObject(value, path, parents);
    default:
      return refuse(path, value === undefined ? 'undefined' : `a ${typeof value}`);
  }
}

export function unpack(packed: unknown): unknown {
  if (typeof packed !== 'object' || packed === null) return packed;
  if (Array.isArray(packed)) return packed.map(unpack);
  const { [TAG]: tag, value } = packed as Record<string, unknown>;
  if (tag === 'date') return new Date(value as string);
  if (tag === 'bigint') return BigInt(value as string);
  if (tag === 'bytes') return Buffer.from(value as string, 'base64');
  const entries = tag === 'entries' ? (value as [string, unknown][]) : Object.entries(packed);
  return Object.fromEntries(entries.map(([key, item]) => [key, unpack(item)]));
}

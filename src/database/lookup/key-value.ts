import type { EntityMetadata } from 'typeorm';
import type { Dialect } from '../engines/engine.js';

export type Column = EntityMetadata['columns'][number];

const INTEGER_BITS: Readonly<Record<string, number>> = {
  tinyint: 8,
  smallint: 16,
  int2: 16,
  mediumint: 24,
  int: 32,
  int4: 32,
  integer: 32,
  bigint: 64,
  int8: 64,
};
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

function integerKey(column: Column, bits: number): (text: string) => unknown {
  const limit = 2n ** BigInt(column.unsigned ? bits : bits - 1);
  const isText = column.type === 'bigint' || column.type === 'int8';
  return (text) => {
    // One spelling for each number: MySQL would also take 1abc and 1.0 for 1.
    if (!/^(0|-?[1-9]\d{0,19})$/.test(text)) return undefined;
    const value = BigInt(text);
    if (value < -limit || value >= limit) return undefined;
    return isText || !Number.isSafeInteger(Number(text)) ? text : Number(text);
  };
}

function isDay(text: string): boolean {
  return /^[1-9]\d{3}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true;
}

/** Makes what reads text as a value of `column`. It gives `undefined` for text that cannot be one. */
export function keyReader(column: Column, dialect: Dialect | undefined): (text: string) => unknown {
  const type = column.type === Number ? 'int' : column.type === Boolean ? 'boolean' : String(column.type);
  const text = (value: string): string | undefined => (/[\0\p{Surrogate}]/u.test(value) ? undefined : value);
  if (column.enum) return (value) => column.enum!.find((member) => String(member) === value);
  const bits = INTEGER_BITS[type];
  // A transformer may turn any text into the stored value, as one for public ids does.
  if (column.transformer)
    return (value) => (bits && /^-?\d+$/.test(value) ? integerKey(column, 64)(value) : text(value));
  if (bits) return integerKey(column, dialect === 'sqlite' ? 64 : bits);
  if (type === 'uuid')
    return (value) => (UUID.test(value) ? (column.isGenerated ? value.toLowerCase() : value) : undefined);
  if (type === 'boolean') return (value) => (value === 'true' ? true : value === 'false' ? false : undefined);
  if (type === 'date') return (value) => (isDay(value) ? value : undefined);
  if (/^(decimal|numeric|float|double|real)/.test(type))
    return (value) => (/^-?\d{1,65}(\.\d{1,30})?$/.test(value) ? value : undefined);
  return text;
}

/** Whether a transformer has made something of the text that an integer column can be compared with. */
export function fitsColumn(column: Column, stored: unknown): boolean {
  if (stored == null) return false;
  return !(column.type === Number || INTEGER_BITS[String(column.type)]) || /^-?\d+$/.test(String(stored));
}

import type { Comparison } from './clause.js';

const DECIMAL = /^([+-]?)(\d+)(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/;

/** A number, bigint or numeric string as plain digits, one spelling for each value. `undefined` for anything else. */
export function toDecimal(value: unknown): string | undefined {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return String(value);
  const match = (typeof value === 'number' || typeof value === 'string') && DECIMAL.exec(String(value));
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const split = Math.max(0, point);
  let end = digits.length;
  while (end > split && digits[end - 1] === '0') end--;
  const text = (digits.slice(0, split).replace(/^0+/, '') || '0') + (end > split ? `.${digits.slice(split, end)}` : '');
  return sign === '-' && text !== '0' ? `-${text}` : text;
}

/** Orders two results of `toDecimal` without losing a digit. */
export function compareDecimals(a: string, b: string): number {
  const parts = [a, b].map((text) => text.split('.'));
  const scale = Math.max(...parts.map(([, fraction = '']) => fraction.length));
  const [left, right] = parts.map(([whole, fraction = '']) => BigInt(whole + fraction.padEnd(scale, '0')));
  return Math.sign(Number(left! - right!));
}

/** Orders by code point, as databases order bytes. `<` would put emoji before some other characters. */
export function compareText(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

/** Whether an ordering, negative for "less", meets the operator. */
export function meets(order: number, operator: Comparison): boolean {
  return order === 0 ? operator.endsWith('=') : order < 0 === operator.startsWith('<');
}

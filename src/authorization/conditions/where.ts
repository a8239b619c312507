import { isDate } from 'node:util/types';
import { ALWAYS, join, negate, NEVER, type Clause, type Comparison } from './clause.js';
import { Condition, invalidCondition } from './condition.js';

/** A big key is a string in one place and a number in another, so either is accepted for a `bigint`. */
type Value<V> = V extends bigint ? bigint | number | string : V;

export interface Operators<V> {
  eq?: V | null;
  ne?: V | null;
  in?: readonly (V | null)[];
  notIn?: readonly (V | null)[];
  lt?: V;
  lte?: V;
  gt?: V;
  gte?: V;
}

type Nested<T> = Fields<T> | Condition<T>;

/** `true` stands for any related record. */
export interface Quantifiers<T> {
  some?: Nested<T> | true;
  none?: Nested<T> | true;
  every?: Nested<T>;
}

type FieldTest<V> = [V] extends [string | number | bigint | boolean | Date]
  ? Value<V> | Operators<Value<V>>
  : [V] extends [readonly (infer Item)[]]
    ? Quantifiers<Item>
    : Nested<V> | Operators<V>;

/** The tests on an entity's properties, all of which must hold. */
export type Fields<T> = {
  [K in keyof T as T[K] extends (...args: never[]) => unknown ? never : K]?: FieldTest<
    NonNullable<Awaited<T[K]>>
  > | null;
};

type Parser = (field: string, operand: unknown) => Clause;

function checked(field: string, value: unknown): unknown {
  if (value === undefined) {
    throw invalidCondition(`The value for '${field}' is undefined. Give a value, or null to match an empty column.`);
  }
  const broken = isDate(value) ? Number.isNaN(value.getTime()) : typeof value === 'number' && !Number.isFinite(value);
  if (broken || typeof value === 'function' || typeof value === 'symbol' || value instanceof Promise) {
    throw invalidCondition(`The value for '${field}' is ${String(value)}, which no column can hold.`);
  }
  if (Array.isArray(value)) throw invalidCondition(`The value for '${field}' is a list. Write { in: [...] }.`);
  return value;
}

const equals: Parser = (field, value) =>
  value === null ? { kind: 'null', field } : { kind: 'in', field, values: [checked(field, value)] };

const among: Parser = (field, list) => {
  if (!Array.isArray(list)) throw invalidCondition(`'in' and 'notIn' for '${field}' take a list.`);
  const values = Array.from(list, (value) => checked(field, value)).filter((value) => value !== null);
  return join('any', [
    values.length > 0 ? { kind: 'in', field, values } : NEVER,
    list.includes(null) ? { kind: 'null', field } : NEVER,
  ]);
};

function compare(operator: Comparison): Parser {
  return (field, value) => {
    if (value === null) throw invalidCondition(`'${field}' ${operator} null has no meaning. Give a value.`);
    return { kind: 'compare', field, operator, value: checked(field, value) };
  };
}

const some: Parser = (field, test) => ({ kind: 'some', field, clause: test === true ? ALWAYS : nested(test, field) });

const OPERATORS = new Map<string, Parser>([
  ['eq', equals],
  ['ne', (field, value) => negate(equals(field, value))],
  ['in', among],
  ['notIn', (field, list) => negate(among(field, list))],
  ['lt', compare('<')],
  ['lte', compare('<=')],
  ['gt', compare('>')],
  ['gte', compare('>=')],
  ['some', some],
  ['none', (field, test) => negate(some(field, test))],
  ['every', (field, test) => negate({ kind: 'some', field, clause: negate(nested(test, field)) })],
]);

function isLiteral(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function fieldClause(field: string, test: unknown): Clause {
  if (test instanceof Condition) return { kind: 'one', field, clause: test.clause };
  if (!isLiteral(test)) return equals(field, test);
  const keys = Object.keys(test);
  if (!keys.some((key) => OPERATORS.has(key))) return { kind: 'one', field, clause: nested(test, field) };
  return join(
    'all',
    keys.map((key) => {
      const parse = OPERATORS.get(key);
      if (parse) return parse(field, test[key]);
      throw invalidCondition(
        `'${key}' in '${field}' is not one of the operators: ${[...OPERATORS.keys()].join(', ')}.`,
      );
    }),
  );
}

function nested(fields: unknown, place: string): Clause {
  if (fields instanceof Condition) return fields.clause;
  const keys = isLiteral(fields) ? Object.keys(fields) : [];
  if (keys.length === 0) {
    throw invalidCondition(`${place} needs an object with at least one field. To allow every record, return true.`);
  }
  const test = (key: string): Clause => fieldClause(key, (fields as Record<string, unknown>)[key]);
  return keys.length === 1 ? test(keys[0]!) : join('all', keys.map(test));
}

/**
 * A condition on a record's columns and relations.
 *
 * @example where<Post>({ publishedAt: { lte: new Date() }, author: { suspended: false } })
 */
export function where<T = Record<string, unknown>>(fields: NoInfer<Fields<T>>): Condition<T> {
  return new Condition(nested(fields, 'where()'));
}

import { isDate } from 'node:util/types';
import { InjectionToken } from '../../core/injection/token.js';
import { isPromise, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import type { Clause, Logic, Test } from './clause.js';
import { invalidCondition } from './condition.js';
import { compareDecimals, compareText, meets, toDecimal } from './ordering.js';

/** Checks conditions on stored records, knowing their columns and fetching what they lack. */
export interface ConditionStore {
  /** `undefined` if the record is none of its entities. */
  holds(clause: Clause, record: object): MaybePromise<boolean | undefined>;
}

/** The database module provides it, globally. */
export const CONDITION_STORE = new InjectionToken<ConditionStore>('CONDITION_STORE');

/** An answer, or the way to find it, which is taken only if the answers at hand do not settle the whole. */
export type Verdict = boolean | (() => Promise<boolean>);

/** Settles on `decisive` if any item gives it. */
export function seek<T>(decisive: boolean, items: readonly T[], judge: (item: T) => Verdict): Verdict {
  let open: (() => Promise<boolean>)[] | undefined;
  for (const item of items) {
    const verdict = judge(item);
    if (verdict === decisive) return decisive;
    if (typeof verdict === 'function') (open ??= []).push(verdict);
  }
  if (!open) return !decisive;
  return async () => (await Promise.all(open.map((find) => find()))).includes(decisive) === decisive;
}

export function opposite(verdict: Verdict): Verdict {
  return typeof verdict === 'boolean' ? !verdict : async () => !(await verdict());
}

export function evaluate<Leaf extends { kind: string }>(logic: Logic<Leaf>, test: (leaf: Leaf) => Verdict): Verdict {
  if ('parts' in logic) return seek(logic.kind === 'any', logic.parts, (part) => evaluate(part, test));
  return 'part' in logic ? opposite(evaluate(logic.part, test)) : test(logic);
}

export function settle(verdict: Verdict): MaybePromise<boolean> {
  return typeof verdict === 'boolean' ? verdict : verdict();
}

/** Fails only if the answer turns out to be needed. */
export function undecidable(name: string, reason: string): Verdict {
  const message = `A condition tests ${name}, which the record lacks, and ${reason}. Set or load it first.`;
  return () => Promise.reject(new PosternError('E_CONDITION_UNDECIDABLE', message));
}

/** `undefined` for values of kinds that have no order between them. */
function order(actual: unknown, wanted: unknown): number | undefined {
  if (typeof actual === 'string' && typeof wanted === 'string') return compareText(actual, wanted);
  if (isDate(actual) || isDate(wanted)) {
    const [a, b] = [actual, wanted].map((value) => new Date(value as Date).getTime());
    return Number.isNaN(a! - b!) ? undefined : a! - b!;
  }
  const [a, b] = [actual, wanted].map((value) => toDecimal(typeof value === 'boolean' ? Number(value) : value));
  return a === undefined || b === undefined ? undefined : compareDecimals(a, b);
}

function same(actual: unknown, wanted: unknown, field: string): boolean {
  if (actual === wanted) return true;
  if (typeof actual === typeof wanted && typeof actual !== 'object') return false;
  const result = order(actual, wanted);
  if (result !== undefined || (typeof actual !== 'object' && typeof wanted !== 'object')) return result === 0;
  throw invalidCondition(`'${field}' is compared with or holds an object. Test its fields: { ${field}: { id } }.`);
}

function testValue(test: Test, value: unknown): Verdict {
  const { field } = test;
  if (value === undefined) return undecidable(`'${field}'`, 'it is no entity of a database');
  if (isPromise(value)) return async () => settle(testValue(test, await value));
  if (value === null || test.kind === 'null') return value === null && test.kind === 'null';
  if (test.kind === 'in') return test.values.some((wanted) => same(value, wanted, field));
  if (test.kind === 'compare') {
    const result = order(value, test.value);
    if (result !== undefined) return meets(result, test.operator);
    throw invalidCondition(`'${field}' cannot be ordered against a ${typeof test.value}. Give a value of its type.`);
  }
  if (typeof value !== 'object' || isDate(value) || Array.isArray(value) !== (test.kind === 'some')) {
    throw invalidCondition(`The test of '${field}' does not fit its value. Only lists take some, every and none.`);
  }
  return seek(true, [value].flat() as object[], (related) => judgeObject(test.clause, related));
}

/** Checks a clause on an object that no database describes, going by the values that it holds. */
export function judgeObject(clause: Clause, record: object): Verdict {
  return evaluate<Test>(clause, (test) => testValue(test, (record as Record<string, unknown>)[test.field]));
}

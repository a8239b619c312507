import { inspect } from 'node:util';

export type Comparison = '<' | '<=' | '>' | '>=';

/** Logic over leaves. It has two values: a test of a null is false, never unknown, so `not` is its exact opposite. */
export type Logic<Leaf> =
  | Leaf
  | { readonly kind: 'all'; readonly parts: readonly Logic<Leaf>[] }
  | { readonly kind: 'any'; readonly parts: readonly Logic<Leaf>[] }
  | { readonly kind: 'not'; readonly part: Logic<Leaf> };

/** A test of one property. `one` and `some` hold if a related record meets the clause. */
export type Test =
  | { readonly kind: 'null'; readonly field: string }
  | { readonly kind: 'in'; readonly field: string; readonly values: readonly unknown[] }
  | { readonly kind: 'compare'; readonly field: string; readonly operator: Comparison; readonly value: unknown }
  | { readonly kind: 'one' | 'some'; readonly field: string; readonly clause: Clause };

export type Clause = Logic<Test>;

export const ALWAYS: Logic<never> = { kind: 'all', parts: [] };
export const NEVER: Logic<never> = { kind: 'any', parts: [] };

export function join<Leaf>(kind: 'all' | 'any', parts: readonly Logic<Leaf>[]): Logic<Leaf> {
  const [neutral, decisive] = kind === 'all' ? [ALWAYS, NEVER] : [NEVER, ALWAYS];
  if (parts.includes(decisive)) return decisive;
  const rest = parts.filter((part) => part !== neutral);
  return rest.length > 1 ? { kind, parts: rest } : (rest[0] ?? neutral);
}

export function negate<Leaf>(part: Logic<Leaf>): Logic<Leaf> {
  return part === ALWAYS ? NEVER : part === NEVER ? ALWAYS : { kind: 'not', part };
}

/** The clause as a person would read it. */
export function describeClause(clause: Clause): string {
  const show = (value: unknown): string => inspect(value, { breakLength: Infinity, maxArrayLength: 20, compact: true });
  switch (clause.kind) {
    case 'all':
    case 'any':
      if (clause.parts.length === 0) return clause.kind === 'all' ? 'always' : 'never';
      return `(${clause.parts.map(describeClause).join(clause.kind === 'all' ? ' and ' : ' or ')})`;
    case 'not':
      return `not (${describeClause(clause.part)})`;
    case 'null':
      return `${clause.field} is null`;
    case 'in':
      return `${clause.field} ${clause.values.length === 1 ? `= ${show(clause.values[0])}` : `in ${show(clause.values)}`}`;
    case 'compare':
      return `${clause.field} ${clause.operator} ${show(clause.value)}`;
    default:
      return `${clause.kind === 'some' ? 'some of ' : ''}${clause.field} has ${describeClause(clause.clause)}`;
  }
}

import { PosternError } from '../../core/postern-error.js';
import { denyAsNotFound, toDenial, type Decision } from '../decision.js';
import { ALWAYS, describeClause, join, negate, NEVER, type Clause } from './clause.js';

/** A rule about a record's data. It is checked in memory for one record, and becomes SQL for a list. */
export class Condition<T = unknown> {
  /** Ties the condition to its entity for the compiler. */
  declare protected readonly accepts?: (record: T) => void;
  /** @internal */
  readonly clause: Clause;
  /** @internal */
  readonly denial: Decision | undefined;

  /** @internal */
  constructor(clause: Clause, denial?: Decision) {
    this.clause = clause;
    this.denial = denial;
  }

  /** How to deny a record that does not meet the condition: a message, or a decision. */
  orDeny(denial: string | Decision): Condition<T> {
    return new Condition(this.clause, toDenial(denial, 'orDeny()'));
  }

  /** Answers for a record that does not meet the condition as if it did not exist. */
  orNotFound(): Condition<T> {
    return this.orDeny(denyAsNotFound());
  }

  toString(): string {
    return describeClause(this.clause);
  }
}

/** `null`, `undefined` and `false` never hold, so that `user && where(...)` is an operand. */
export type Operand<T> = Condition<T> | boolean | null | undefined;

export function invalidCondition(message: string): PosternError {
  return new PosternError('E_INVALID_CONDITION', message);
}

function clauseOf(operand: unknown, place: string): Clause {
  if (operand instanceof Condition) return operand.clause;
  if (operand === true) return ALWAYS;
  if (!operand) return NEVER;
  throw invalidCondition(`${place} takes conditions and booleans. Wrap fields in where(), and await a promise.`);
}

function combine<T>(kind: 'all' | 'any', operands: readonly Operand<T>[]): Condition<T> {
  const clauses = operands.map((operand) => clauseOf(operand, `${kind}Of()`));
  const denials = operands.flatMap((operand) => (operand instanceof Condition && operand.denial) || []);
  // A part that hides the record must not be given away by another part's message.
  const denial = denials.find(({ status }) => status === 404) ?? denials[0];
  return new Condition(clauses.length === 0 ? NEVER : join(kind, clauses), denial);
}

/** Holds if one of the operands does. With none, it never holds. */
export function anyOf<T>(...operands: Operand<T>[]): Condition<T> {
  return combine('any', operands);
}

/** Holds if every operand does. With none, it never holds: a list that came out empty must not open every record. */
export function allOf<T>(...operands: Operand<T>[]): Condition<T> {
  return combine('all', operands);
}

/** Holds exactly where `operand` does not, on nulls too. */
export function not<T>(operand: Condition<T> | boolean): Condition<T> {
  if (operand instanceof Condition) return new Condition(negate(operand.clause), operand.denial);
  if (typeof operand === 'boolean') return new Condition(operand ? NEVER : ALWAYS);
  throw invalidCondition('not() takes a condition or a boolean. The opposite of nothing would match every record.');
}

import { ContextKey } from '../../core/context/context.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import { readArguments } from '../../http/pipeline/arguments.js';
import type { RequestContext } from '../../http/request-context.js';
import type { Gate } from '../gate.js';
import { classOf } from '../policies/policy-registry.js';
import { refusalOf, type Ruling } from '../refusal.js';
import { isFinder, type SubjectReader } from './subject.js';

/** One ability that a route or a middleware asks about. */
export interface Question {
  ability: string;
  /** As it was declared; for a parameter with a bound record, that record's entity. */
  subject: unknown;
  /** Read the subject, then the context. */
  readonly readers: readonly SubjectReader[];
  /** Whether it is about one of the route's records. */
  aboutRecord: boolean;
  /** Whether the request's body is held to the subject's `writableFields`. */
  readonly writes: boolean;
}

/** Met when any one of its questions is allowed. */
export type AccessRule = readonly Question[];

interface Outcome extends Ruling {
  readonly question: Question;
}

/** The rulings that let this request in to write. */
export const WRITES = new ContextKey<Ruling[]>('writes');

function hides({ decision }: Outcome): boolean {
  return decision.status === 404;
}

/** Gives the denial, if no question is allowed. */
function judge(gate: Gate, rule: AccessRule, context: RequestContext, index = 0): MaybePromise<Outcome | undefined> {
  const question = rule[index]!;
  const ruled = andThen(readArguments(question.readers, context), (args) => gate.rule(question.ability, args));
  return andThen(ruled, (ruling) => {
    if (ruling.decision.allowed) {
      if (question.writes) (context.get(WRITES) ?? context.set(WRITES, [])).push(ruling);
      return undefined;
    }
    const denial = { ...ruling, question };
    if (index === rule.length - 1) return denial;
    return andThen(judge(gate, rule, context, index + 1), (next) => next && (hides(next) ? next : denial));
  });
}

/** A rule that hides the record wins over an earlier 403, which would show that it exists. So their order is free. */
async function refuse(
  gate: Gate,
  first: Outcome,
  rest: readonly AccessRule[],
  context: RequestContext,
): Promise<never> {
  let denial = first;
  for (const rule of rest.filter((questions) => questions.some(({ aboutRecord }) => aboutRecord))) {
    if (hides(denial)) break;
    // A later rule may count on the earlier ones having passed, so its failure does not replace their denial.
    const later = await (async () => judge(gate, rule, context))().catch(() => undefined);
    if (later && hides(later)) denial = later;
  }
  const { question, decision } = denial;
  const finder = isFinder(question.subject);
  const error = refusalOf(gate.rules, denial, finder ? undefined : classOf(question.subject)?.name);
  // The same 404 as when the function finds nothing.
  const bare = decision.message === undefined && decision.code === undefined;
  throw finder && hides(denial) && bare ? new NotFoundException() : error;
}

/** Throws unless every rule is met. */
export function enforce(
  gate: Gate,
  rules: readonly AccessRule[],
  context: RequestContext,
  index = 0,
): MaybePromise<void> {
  const rule = rules[index];
  if (!rule) return;
  return andThen(judge(gate, rule, context), (denial) =>
    denial ? refuse(gate, denial, rules.slice(index + 1), context) : enforce(gate, rules, context, index + 1),
  );
}

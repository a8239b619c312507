import type { RequestHandler } from 'express';
import { andThen } from '../../core/maybe-promise.js';
import { asMiddleware } from '../../http/pipeline/middleware.js';
import { Gate } from '../gate.js';
import { abilityList } from '../user-gate.js';
import { enforce, type AccessRule, type Question } from './access-rule.js';
import { subjectReader, type Subject } from './subject.js';

function questions(abilities: readonly string[], subjects: readonly Subject[]): Question[] {
  const readers = subjects.map(subjectReader);
  return abilityList(abilities).map((ability) => ({
    ability,
    subject: subjects[0],
    readers,
    aboutRecord: false,
    writes: false,
  }));
}

function middleware(rules: readonly AccessRule[]): RequestHandler {
  return asMiddleware({
    step: (context) => andThen(context.kernel.resolve(Gate), (gate) => enforce(gate, rules, context)),
  });
}

/**
 * `@Can` as Express middleware. The subject, and any context after it, is the name of a route parameter,
 * a function of the request, or a value.
 *
 * @example router.put('/posts/:id', can('update', (request) => findPost(request.params.id)), update);
 */
export function can(ability: string, ...subject: Subject[]): RequestHandler {
  return canAll([ability], ...subject);
}

/** `@CanAny` as Express middleware. */
export function canAny(abilities: readonly string[], ...subject: Subject[]): RequestHandler {
  return middleware([questions(abilities, subject)]);
}

/** `@CanAll` as Express middleware. */
export function canAll(abilities: readonly string[], ...subject: Subject[]): RequestHandler {
  return middleware(questions(abilities, subject).map((question) => [question]));
}

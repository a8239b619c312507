import {
  ForbiddenException,
  HttpException,
  NotFoundException,
  UnauthorizedException,
  type ErrorSubject,
} from '../http/errors/http-exception.js';
import { recordNotFound } from '../http/binding/model-binding.js';
import type { Decision } from './decision.js';
import type { Explanation } from './explanation.js';
import type { Inquiry } from './inquiry.js';
import { classOf } from './policies/policy-registry.js';
import type { Rulebook } from './rulebook.js';

/** A question with its answer. */
export interface Ruling {
  readonly inquiry: Inquiry;
  readonly decision: Decision;
}

export function explanationOf({ inquiry, decision }: Ruling): Explanation {
  const { ability, args, steps = [] } = inquiry;
  return { ability, entity: classOf(args[0])?.name, allowed: decision.allowed, message: decision.message, steps };
}

/** The error that a denial ends a request with. `details` go with a 403 only. */
export function refusal(
  { host }: Rulebook,
  user: object | null,
  { status = user ? 403 : 401, message, code }: Decision,
  about: ErrorSubject,
  details?: unknown,
): HttpException {
  host.refused(user, about);
  if (status === 401) return new UnauthorizedException(message, { code: code ?? 'E_UNAUTHENTICATED', about });
  if (status === 403) return new ForbiddenException(message ?? 'You may not do this.', { code, about, details });
  if (status !== 404) return new HttpException(status, message, { code, about });
  // The ability is left out, since a formatter that showed it would tell a hidden record from a missing one.
  if (about.entity !== undefined && message === undefined && code === undefined) return recordNotFound(about.entity);
  return new NotFoundException(message, { code, about });
}

/** `entity` is the name that a missing record would be reported under, where that differs from the record's class. */
export function refusalOf(rules: Rulebook, ruling: Ruling, entity?: string): HttpException {
  const explanation = explanationOf(ruling);
  const about = { entity: entity ?? explanation.entity, ability: explanation.ability };
  return refusal(rules, ruling.inquiry.user, ruling.decision, about, rules.host.explains ? { explanation } : undefined);
}

import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { deny } from '../decision.js';
import { classOf } from '../policies/policy-registry.js';
import { refusal } from '../refusal.js';
import type { Rulebook } from '../rulebook.js';

/** What `readableFields` and `writableFields` return: these fields, all but these, all (`true`) or none. */
export type FieldList<T> = readonly (keyof T & string)[] | { except: readonly (keyof T & string)[] } | boolean;

/** A field in a request: the name that was sent, and the property that it fills. */
export interface WrittenField {
  readonly name: string;
  readonly property: string;
}

export class FieldRule {
  constructor(
    readonly names: readonly string[],
    /** Whether the names are the forbidden fields rather than the permitted ones. */
    readonly except: boolean,
  ) {}

  permits(field: string): boolean {
    return this.names.includes(field) !== this.except;
  }
}

const ALL = new FieldRule([], true);
const NONE = new FieldRule([], false);

function toRule(value: unknown, method: string): FieldRule {
  if (value === true) return ALL;
  if (!value) return NONE;
  const names = Array.isArray(value) ? value : (value as { except?: unknown }).except;
  if (Array.isArray(names) && names.every((name) => typeof name === 'string'))
    return new FieldRule(names, names !== value);
  throw new PosternError(
    'E_INVALID_FIELD_RULE',
    `${method} must return a list of names, { except: [...] } or a boolean.`,
  );
}

/** Without such a method on the policy, every field is permitted. A guest gets none unless it has `@AllowGuest()`. */
export function fieldRule(
  rules: Rulebook,
  kind: 'readableFields' | 'writableFields',
  user: object | null,
  subject: unknown,
): MaybePromise<FieldRule> {
  const method = rules.policies.find(classOf(subject))?.methods.get(kind);
  if (!method) return ALL;
  if (!user && !method.guests) return NONE;
  return andThen(method.call(user, typeof subject === 'function' ? [] : [subject]), (value) =>
    toRule(value, method.name),
  );
}

/** Throws if the user may not write one of the fields. */
export function refuseWrites(
  rules: Rulebook,
  user: object | null,
  subject: unknown,
  written: (rule: FieldRule) => readonly WrittenField[],
  ability?: string,
): MaybePromise<void> {
  return andThen(fieldRule(rules, 'writableFields', user, subject), (rule) => {
    if (rule === ALL) return;
    const forbidden = written(rule).filter(({ property }) => !rule.permits(property));
    const fields = [...new Set(forbidden.map(({ name }) => name))];
    if (fields.length === 0) return;
    const denial = deny(`You may not write ${fields.join(', ')}.`, user ? 'E_FORBIDDEN_FIELDS' : undefined);
    throw refusal(rules, user, denial, { entity: classOf(subject)?.name, ability, fields }, { fields });
  });
}

import { isPromise } from '../../core/maybe-promise.js';
import { confirmationKeys, type Field } from '../schema/plan.js';
import type { MessageArguments, Rule } from '../schema/rule.js';
import { tidy, valueAt } from './convert.js';
import type { Run, Visit } from './run.js';
import { parseDate } from './scalars.js';

function holds({ constraints }: Rule, object: object, value: unknown): boolean {
  return Boolean((constraints[0] as (object: object, value: unknown) => unknown)(object, value));
}

function isBlank(value: unknown): boolean {
  return value == null || value === '' || (Array.isArray(value) && value.length === 0);
}

/** class-validator's date rules accept 30 February, which a database does not. */
function isImpossibleDate({ name }: Rule, value: unknown): boolean {
  if (name !== 'isDateString' && name !== 'isIso8601' && name !== 'isRFC3339') return false;
  return typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value) && !parseDate(value.slice(0, 10));
}

function applyTo(rule: Rule, value: unknown, field: Field, path: string, args: MessageArguments, run: Run): void {
  const { check } = rule;
  if (!check) return void run.pending.push({ rule, field, path, value, args });
  const answer = !isImpossibleDate(rule, value) && check.validate(value, args);
  if (isPromise(answer)) {
    // It is awaited later, or never if the run ends early.
    answer.then(undefined, () => {});
    run.pending.push({ rule, field, path, value, args, answer });
  } else if (!answer) {
    run.failRule(rule, field, path, { ...args, value }, check.defaultMessage?.(args));
  }
}

function applyRule(rule: Rule, field: Field, { plan, instance, prefix }: Visit, run: Run): void {
  const { property, key } = field;
  const value = instance[property];
  if (rule.when && !rule.when(instance, value)) return;
  const args = { value, constraints: rule.constraints, targetName: plan.type.name, object: instance, property };
  if (!rule.each || !Array.isArray(value)) return applyTo(rule, value, field, prefix + key, args, run);
  for (let index = 0; index < value.length && !run.full; index++)
    applyTo(rule, value[index], field, `${prefix}${key}.${index}`, args, run);
}

function checkConfirmation(rule: Rule, field: Field, { input, prefix }: Visit, run: Run): void {
  const typed = (key: string): unknown => tidy(valueAt(input, key), field, run);
  if (confirmationKeys(field.key, rule).some((key) => typed(key) === typed(field.key))) return;
  run.fail('confirmed', field, prefix + field.key, '', '$property does not match its confirmation');
}

/** Settles whether the field may be, or has to be, there. Gives true if it has a value for the rules to judge. */
function checkPresence(field: Field, { input, instance, prefix }: Visit, run: Run): boolean {
  const value = instance[field.property];
  const sent = valueAt(input, field.key) !== undefined;
  const path = prefix + field.key;
  if (sent && field.prohibitedUnless.some((rule) => !holds(rule, instance, value))) {
    // A form sends its unused inputs too, but not even an empty value may reach the handler.
    if (isBlank(value)) delete instance[field.property];
    else run.fail('prohibitedUnless', field, path, value, '$property is not allowed');
  } else if (isBlank(value) && field.requiredIf.some((rule) => holds(rule, instance, value))) {
    run.fail('requiredIf', field, path, value, '$property is required');
  } else if (value === undefined) {
    if (!field.optional) run.failRequired(field, path);
  } else if (value === null) {
    if (sent && !field.nullable) run.failNull(field, path);
  } else {
    // A default is the developer's own value.
    return sent || field.transformsAbsent;
  }
  return false;
}

function checkField(field: Field, visit: Visit, run: Run): void {
  const { instance } = visit;
  if (field.conditions.some((rule) => !holds(rule, instance, instance[field.property]))) return;
  const before = run.failures.length;
  const judged = !visit.invalid?.has(field) && checkPresence(field, visit, run);
  if (judged) for (const rule of field.checks) applyRule(rule, field, visit, run);
  if (judged && field.confirmed) checkConfirmation(field.confirmed, field, visit, run);
  const nested = visit.nested?.get(field);
  if (nested) applyRules(nested, run);
  if (judged && run.failures.length === before) for (const rule of field.providers) applyRule(rule, field, visit, run);
}

/** Runs the rules of converted objects. Those that have to be awaited are left in `run.pending`. */
export function applyRules(visits: readonly Visit[], run: Run): void {
  for (const visit of visits) {
    for (const field of visit.plan.fields) {
      if (run.full) return;
      try {
        checkField(field, visit, run);
      } catch (error) {
        run.thrown ??= { error };
      }
    }
  }
}

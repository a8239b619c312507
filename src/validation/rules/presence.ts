import { ruleDecorator, type RuleOptions } from '../schema/rule.js';

/** Accepts `null`, which skips the other rules. The field must still be sent unless it is `@IsOptional()`. */
export function Nullable(): PropertyDecorator {
  return ruleDecorator({ name: 'nullable', constraints: [] });
}

/** Like `@Nullable()`, and an empty string becomes `null`. */
export function EmptyToNull(): PropertyDecorator {
  return ruleDecorator({ name: 'emptyToNull', constraints: [] });
}

/** Keeps the spaces around a string. */
export function NoTrim(): PropertyDecorator {
  return ruleDecorator({ name: 'noTrim', constraints: [] });
}

/** The input must repeat the value in `<name>_confirmation` or `<name>Confirmation`, or in `field`. */
export function Confirmed({ field, message }: RuleOptions & { field?: string } = {}): PropertyDecorator {
  return ruleDecorator({ name: 'confirmed', constraints: [field], message });
}

interface Conditional {
  /** The condition is that another field has `value`, or one of them if it is an array. */
  (field: string, value: unknown, options?: RuleOptions): PropertyDecorator;
  <T>(condition: (input: T) => boolean, options?: RuleOptions): PropertyDecorator;
}

function conditional(name: string): Conditional {
  return (first: string | ((input: never) => boolean), second?: unknown, third?: RuleOptions) => {
    if (typeof first === 'function')
      return ruleDecorator({ name, constraints: [first], message: (second as RuleOptions | undefined)?.message });
    const values = [second].flat();
    const condition = (input: Record<string, unknown>): boolean => values.includes(input[first]);
    return ruleDecorator({ name, constraints: [condition], message: third?.message, reads: [first] });
  };
}

/** While the condition holds, the field may not be absent, null or empty. Otherwise it is optional. */
export const RequiredIf: Conditional = conditional('requiredIf');

/** The field is optional, and may have a value only while the condition holds. */
export const ProhibitedUnless: Conditional = conditional('prohibitedUnless');

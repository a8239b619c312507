import { SCALARS } from '../engine/scalars.js';
import { ruleDecorator, type RuleOptions } from '../schema/rule.js';

/** A date, an ISO 8601 string, `'now'`, the name of another field, or a function that is called each time. */
export type DateBound = Date | string | (() => Date);

export interface DateRuleOptions extends RuleOptions {
  orEqual?: boolean;
}

function toDate(value: unknown): Date | undefined {
  return SCALARS.date.read(value, true) as Date | undefined;
}

function comparison(name: 'before' | 'after', bound: DateBound, options: DateRuleOptions): PropertyDecorator {
  const { orEqual = false, message } = options;
  const other = typeof bound === 'string' && bound !== 'now' && !toDate(bound) ? bound : undefined;
  const limitFor = (object: object): Date | undefined => {
    if (other !== undefined) return toDate((object as Record<string, unknown>)[other]);
    return bound === 'now' ? new Date() : toDate(typeof bound === 'function' ? bound() : bound);
  };
  return ruleDecorator({
    name,
    constraints: [bound],
    message,
    reads: other === undefined ? [] : [other],
    check: {
      validate(value, { object }) {
        const [date, limit] = [toDate(value), limitFor(object)];
        // A field that is absent or invalid has its own rules to answer to.
        if (!date || !limit) return date !== undefined && other !== undefined;
        if (date.getTime() === limit.getTime()) return orEqual;
        return name === 'before' ? date < limit : date > limit;
      },
      defaultMessage({ object }) {
        const limit = typeof bound === 'string' ? bound : limitFor(object)?.toISOString();
        return `$property must be a date ${name} ${orEqual ? 'or equal to ' : ''}${limit}`;
      },
    },
  });
}

/** The date must be earlier than `bound`. */
export function Before(bound: DateBound, options: DateRuleOptions = {}): PropertyDecorator {
  return comparison('before', bound, options);
}

/** The date must be later than `bound`. */
export function After(bound: DateBound, options: DateRuleOptions = {}): PropertyDecorator {
  return comparison('after', bound, options);
}

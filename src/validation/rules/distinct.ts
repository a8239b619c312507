import { ruleDecorator, type RuleOptions } from '../schema/rule.js';

export interface DistinctOptions extends RuleOptions {
  /** For an array of objects, the property that must differ. Default: the whole object. */
  by?: string;
  ignoreCase?: boolean;
}

/** Equal for values that are equal, whatever the order of their properties. */
function fingerprint(value: unknown, ignoreCase: boolean): string {
  if (typeof value === 'string') return JSON.stringify((ignoreCase ? value.toLowerCase() : value).normalize());
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date) return `@${value.getTime()}`;
  const members = Object.entries(value).map(([key, member]) => JSON.stringify(key) + fingerprint(member, ignoreCase));
  return `${Array.isArray(value) ? '[' : '{'}${members.sort().join()}}`;
}

/** No two items of the array may be equal. */
export function Distinct({ by, ignoreCase = false, message }: DistinctOptions = {}): PropertyDecorator {
  const identify = (item: unknown): string =>
    fingerprint(by === undefined ? item : (item as Record<string, unknown> | null)?.[by], ignoreCase);
  return ruleDecorator({
    name: 'distinct',
    constraints: [by],
    message,
    check: {
      validate: (value) => Array.isArray(value) && new Set(value.map(identify)).size === value.length,
      defaultMessage: () => `$property must not have the same ${by ?? 'value'} twice`,
    },
  });
}

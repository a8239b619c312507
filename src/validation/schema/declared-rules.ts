import { lineage, type AbstractClass } from '../../core/injection/token.js';
import { validatorRules } from './library-metadata.js';
import { ownRules, type Rule } from './rule.js';

/** How a class made by `PartialType`, `PickType` or `OmitType` changes the fields that it inherits. */
export interface Mapping {
  keeps(property: string): boolean;
  optional?: boolean;
}

export const mappings = new WeakMap<object, Mapping>();

const PARTIAL: Rule = { name: 'partial', constraints: [] };

function applyMapping(fields: Map<string, Rule[]>, mapping: Mapping): void {
  for (const [property, rules] of fields) {
    if (!mapping.keeps(property)) fields.delete(property);
    else if (mapping.optional) rules.push(PARTIAL);
  }
}

/** The rules of each property, top to bottom. A subclass adds to its parent's, and replaces those of the same name. */
export function declaredRules(type: AbstractClass): Map<string, Rule[]> {
  const fields = new Map<string, Rule[]>();
  for (const ancestor of lineage(type)) {
    const mapping = mappings.get(ancestor);
    if (mapping) applyMapping(fields, mapping);
    const own = new Map<string, Rule[]>();
    for (const [property, rule] of [...validatorRules(ancestor), ...ownRules(ancestor)])
      own.set(property, [rule, ...(own.get(property) ?? [])]);
    for (const [property, rules] of own) {
      const inherited = fields.get(property)?.filter(({ name }) => !rules.some((rule) => rule.name === name));
      fields.set(property, [...(inherited ?? []), ...rules]);
    }
  }
  return fields;
}

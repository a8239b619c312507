import type { Class } from '../../core/injection/token.js';
import type { RouteFacts } from '../../http/routing/route.js';
import { classesOf, confirmationKeys, planOf } from './plan.js';
import type { Rule } from './rule.js';
import { shapeOfType, type Shape } from './shape.js';

export interface FieldDescription {
  /** The name in the input. */
  readonly name: string;
  /** For a nested class, call `describeClass` in turn; a class may contain itself. */
  readonly shape: Shape;
  /** False too where it depends on other fields. */
  readonly required: boolean;
  readonly nullable: boolean;
  readonly default: unknown;
  /** By class-validator's names, such as `minLength`. Those with `each` apply to the items of an array. */
  readonly rules: readonly Pick<Rule, 'name' | 'constraints' | 'each'>[];
}

/** An entry of `route.facts.inputs` that one of our decorators made. */
export type InputFact = RouteFacts['inputs'][number] & {
  shape?: Shape;
  required?: boolean;
  /** For a class, the property that each name in the input fills. */
  properties?: ReadonlyMap<string, string>;
};

export function propertiesOf(shape: Shape): InputFact['properties'] {
  const fields = classesOf(shape).flatMap((type) => planOf(type).fields);
  return fields.length > 0 ? new Map(fields.map(({ key, property }) => [key, property])) : undefined;
}

export function describeInput(fact: InputFact): { shape: Shape; required: boolean } {
  return { shape: fact.shape ?? shapeOfType(fact.type), required: fact.required ?? fact.source === 'param' };
}

function defaultsOf(type: Class): Record<string, unknown> {
  try {
    return new type() as Record<string, unknown>;
  } catch {
    // A FormRequest's constructor may use its services, which a description does not build.
    return {};
  }
}

/** The fields that a class accepts, for API descriptions. It runs the class's constructor to learn the defaults. */
export function describeClass(type: Class): FieldDescription[] {
  const defaults = defaultsOf(type);
  const { fields } = planOf(type);
  return fields.flatMap(({ key, property, shape, optional, conditions, nullable, rules, confirmed }) => {
    const required = !optional && conditions.length === 0 && defaults[property] === undefined;
    const field = { name: key, shape, required, nullable, default: defaults[property], rules };
    const repeat = confirmed && confirmationKeys(key, confirmed)[0];
    if (!repeat || fields.some((other) => other.key === repeat)) return field;
    return [field, { ...field, name: repeat, default: undefined, rules: [] }];
  });
}

import type { Class } from '../../core/injection/token.js';
import { didYouMean } from '../../core/nearest-name.js';
import { isSecretName } from '../secret-name.js';
import { declaredRules } from './declared-rules.js';
import { transformationOf, type Transformation } from './library-metadata.js';
import type { Rule } from './rule.js';
import { ANY, invalidClass, isScalarType, shapeOfProperty, type Shape } from './shape.js';

/** A named place in the input: a field of a class, or an argument that is read by name. */
export interface Slot {
  readonly key: string;
  /** Whether strings in it keep their outer spaces. */
  readonly verbatim: boolean;
  /** Every decorator, for custom messages and descriptions. */
  readonly rules: readonly Rule[];
}

export interface Field extends Slot {
  readonly property: string;
  readonly shape: Shape;
  readonly optional: boolean;
  readonly nullable: boolean;
  readonly emptyToNull: boolean;
  readonly transform: Transformation['transform'];
  /** Whether `@Transform` gets the value as `@Type` converted it, and has the last word. */
  readonly transformsLast: boolean;
  /** Whether `@Transform` also runs for an absent value, as it does with `@Expose`. */
  readonly transformsAbsent: boolean;
  readonly conditions: readonly Rule[];
  readonly requiredIf: readonly Rule[];
  readonly prohibitedUnless: readonly Rule[];
  readonly confirmed: Rule | undefined;
  readonly checks: readonly Rule[];
  /** Rule classes. They may query, so they see only a value that has passed everything else. */
  readonly providers: readonly Rule[];
}

/** All that validating one class takes, worked out once. It holds nothing of any application. */
export interface Plan {
  readonly type: Class;
  readonly fields: readonly Field[];
  /** The names that the input may have. */
  readonly keys: ReadonlySet<string>;
}

/** Rules that conversion has already proved. Those for text would fail on the converted value. */
const PROVED: Partial<Record<Shape['kind'], readonly string[]>> = {
  string: ['isString'],
  integer: ['isInt', 'isNumberString'],
  number: ['isNumberString'],
  boolean: ['isBoolean', 'isBooleanString'],
  date: ['isDate', 'isDateString', 'isIso8601', 'isRFC3339'],
  array: ['isArray'],
};

const OPTIONAL = /^(isOptional|partial|requiredIf|prohibitedUnless)$/;

const plans = new WeakMap<Class, Plan>();

export function hasRules(type: Class): boolean {
  return declaredRules(type).size > 0;
}

/** The keys that may repeat a `@Confirmed()` field. */
export function confirmationKeys(key: string, { constraints }: Rule): string[] {
  return constraints[0] ? [constraints[0] as string] : [`${key}_confirmation`, `${key}Confirmation`];
}

function compileField(type: Class, property: string, rules: Rule[], transformation: Transformation): Field {
  // A user's own rule may have the name of one of our marks, such as `requiredIf`, and is a rule like any other.
  const marks = rules.filter((rule) => !rule.check && !rule.provider);
  const named = (name: string): Rule[] => marks.filter((rule) => rule.name === name);
  const hasCheck = (name: string): boolean => rules.some((rule) => rule.name === name);
  const has = (name: string): boolean => named(name).length > 0;
  const { key, transform } = transformation;
  const declared: unknown = Reflect.getMetadata('design:type', type.prototype as object, property);
  let shape = shapeOfProperty(`${type.name}.${property}`, declared, rules, transformation);
  // A value class, such as a decimal, is for its @Transform to build.
  if (transform && shape.kind === 'class' && !shape.variants && !hasRules(shape.type)) shape = ANY;
  const transformsLast = transform !== undefined && isScalarType(transformation.type);
  if (transformsLast && shape.kind === 'integer') shape = { kind: 'number' };
  const proved = ({ name, each }: Rule): boolean =>
    !transformsLast && PROVED[(each && shape.kind === 'array' ? shape.items : shape).kind]?.includes(name) === true;
  return {
    property,
    key,
    shape,
    rules,
    verbatim: has('noTrim') || hasCheck('isStrongPassword') || isSecretName(key) || isSecretName(property),
    optional:
      marks.some(({ name }) => OPTIONAL.test(name)) ||
      hasCheck('isEmpty') ||
      rules.every(({ name }) => name === 'allow'),
    nullable: has('nullable') || has('emptyToNull'),
    emptyToNull: has('emptyToNull'),
    transform,
    transformsLast,
    transformsAbsent: transform !== undefined && transformation.exposed && !has('partial'),
    conditions: named('validateIf'),
    requiredIf: named('requiredIf'),
    prohibitedUnless: named('prohibitedUnless'),
    confirmed: named('confirmed')[0],
    checks: rules.filter((rule) => rule.check && !proved(rule)),
    providers: rules.filter((rule) => rule.provider),
  };
}

function checkField({ property, rules }: Field, type: Class, known: readonly string[]): void {
  const place = `${type.name}.${property}`;
  if (property === '__proto__' || isMethod(type, property))
    throw invalidClass(`${place} has rules but is also a method. Rename it, and keep its name with @Expose({ name }).`);
  const missing = rules.flatMap(({ reads }) => reads ?? []).find((other) => !known.includes(other));
  if (missing !== undefined)
    throw invalidClass(`A rule of ${place} reads "${missing}", which has no rules.${didYouMean(missing, known)}`);
}

/** The nearest declaration of `property` on the class's prototypes. */
function memberOf(prototype: object | null, property: string): PropertyDescriptor | undefined {
  if (!prototype) return undefined;
  return Object.getOwnPropertyDescriptor(prototype, property) ?? memberOf(Reflect.getPrototypeOf(prototype), property);
}

function isMethod(type: Class, property: string): boolean {
  const member = memberOf(type.prototype as object, property);
  return typeof member?.value === 'function' || (member?.get !== undefined && member.set === undefined);
}

function compile(type: Class): Plan {
  const declared = declaredRules(type);
  const fields = [...declared].flatMap(([property, rules]) => {
    const transformation = transformationOf(type, property);
    return transformation.excluded ? [] : compileField(type, property, rules, transformation);
  });
  for (const field of fields) checkField(field, type, [...declared.keys()]);
  const keys = fields.flatMap(({ key, confirmed }) => [key, ...(confirmed ? confirmationKeys(key, confirmed) : [])]);
  return { type, fields, keys: new Set(keys) };
}

export function planOf(type: Class): Plan {
  let plan = plans.get(type);
  if (!plan) plans.set(type, (plan = compile(type)));
  return plan;
}

/** The classes that a value of this shape can be an instance of, or a list of. */
export function classesOf(shape: Shape): Class[] {
  if (shape.kind === 'array') return classesOf(shape.items);
  if (shape.kind !== 'class') return [];
  return shape.variants ? [...shape.variants.types.values()] : [shape.type];
}

/** Every plan that `shape` can reach. Compiling them all finds their mistakes at boot. */
export function reachablePlans(shape: Shape, place: string, found = new Set<Plan>()): Set<Plan> {
  for (const type of classesOf(shape)) {
    if (!hasRules(type)) {
      throw invalidClass(
        `${place} is a ${type.name}, which has no validation rules, so it would accept everything or nothing. ` +
          'Give each property a class-validator decorator, or @Allow(). If it has them, import the class as a value, not with `import type`. For a record, use @Model().',
      );
    }
    const plan = planOf(type);
    if (found.has(plan)) continue;
    found.add(plan);
    for (const field of plan.fields) reachablePlans(field.shape, `${type.name}.${field.property}`, found);
  }
  return found;
}

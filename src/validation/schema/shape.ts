import type { Class } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import type { FileRules } from '../uploads/file-rules.js';
import type { Transformation } from './library-metadata.js';
import type { Rule } from './rule.js';

export type ScalarKind = 'string' | 'number' | 'integer' | 'bigint' | 'boolean' | 'date';

/** The subclasses that one property of an object chooses between. */
export interface Variants {
  readonly property: string;
  readonly keep: boolean;
  readonly types: ReadonlyMap<unknown, Class>;
}

/** The type that a value must have before any rule sees it. `record` is an object with any properties. */
export type Shape =
  | { readonly kind: ScalarKind | 'record' | 'any' }
  | { readonly kind: 'array'; readonly items: Shape }
  | { readonly kind: 'class'; readonly type: Class; readonly variants?: Variants }
  | { readonly kind: 'file'; readonly rules: FileRules };

export const ANY: Shape = { kind: 'any' };

const SCALARS = new Map<unknown, ScalarKind>([
  [String, 'string'],
  [Number, 'number'],
  [BigInt, 'bigint'],
  [Boolean, 'boolean'],
  [Date, 'date'],
]);

/** What a rule reveals about a property whose type the compiler erased, as it does for `string | null`. */
const IMPLIED: readonly [RegExp, ScalarKind | 'record'][] = [
  [/^(isNumber|isInt|min|max|isPositive|isNegative|isDivisibleBy)$/, 'number'],
  [/^isBoolean$/, 'boolean'],
  [/^(isString|m..Length|isLength|matches|isEmail|isUrl|isUuid|isIso8601|is\w+String)$/, 'string'],
  [/^(isDate|minDate|maxDate|before|after)$/, 'date'],
  [/^(isObject|isNotEmptyObject)$/, 'record'],
];

export function isScalarType(type: unknown): boolean {
  return SCALARS.has(type);
}

/** SWC emits the enum itself for an imported enum, which is no function. */
function isErased(type: unknown): boolean {
  return typeof type !== 'function' || type === Object;
}

/** The shape that a declared type gives by itself. */
export function shapeOfType(type: unknown): Shape {
  const kind = SCALARS.get(type);
  if (kind) return { kind };
  if (type === Array) return { kind: 'array', items: ANY };
  return isErased(type) ? ANY : { kind: 'class', type: type as Class };
}

/** The values that `@IsEnum` or `@IsIn` allows. */
function choicesOf(rules: readonly Rule[]): unknown[] {
  const rule = rules.find(({ name }) => name === 'isEnum' || name === 'isIn');
  const choices = rule?.constraints[rule.name === 'isEnum' ? 1 : 0];
  return Array.isArray(choices) ? choices.filter((choice) => choice !== null) : [];
}

function impliedShape(rules: readonly Rule[]): Shape {
  const implied = IMPLIED.find(([names]) => rules.some(({ name }) => names.test(name)));
  if (implied) return { kind: implied[1] };
  const [kind, other] = new Set(choicesOf(rules).map((choice) => typeof choice));
  return !other && (kind === 'string' || kind === 'number' || kind === 'boolean') ? { kind } : ANY;
}

function singleShape(type: unknown, rules: readonly Rule[], { typeOptions }: Transformation): Shape {
  if (typeOptions?.discriminator) {
    const { property, subTypes } = typeOptions.discriminator;
    const types = new Map(subTypes.map(({ name, value }) => [name, value as Class]));
    const keep = typeOptions.keepDiscriminatorProperty === true;
    return { kind: 'class', type: type as Class, variants: { property, keep, types } };
  }
  const shape = isErased(type) ? impliedShape(rules) : shapeOfType(type);
  return shape.kind === 'number' && rules.some(({ name }) => name === 'isInt') ? { kind: 'integer' } : shape;
}

export function invalidClass(problem: string): PosternError {
  return new PosternError('E_INVALID_INPUT_CLASS', problem);
}

/** The shape of a property, from its declared type, its `@Type()` and its rules. */
export function shapeOfProperty(
  place: string,
  declared: unknown,
  rules: readonly Rule[],
  transformation: Transformation,
): Shape {
  const file = rules.find(({ name }) => name === 'isFile')?.constraints[0] as FileRules | undefined;
  const listed = rules.some(({ name, each }) => each || /^(isArray$|array[A-Z]|distinct$)/.test(name));
  const isList = declared === Array || (isErased(declared) && (listed || file?.maxCount !== undefined));
  if (declared === Map || declared === Set)
    throw invalidClass(`${place} is a Map or Set, which input cannot hold. Declare an array or a class.`);

  const own = isList ? rules.filter(({ each }) => each) : rules;
  const type = transformation.type ?? (isList ? undefined : declared);
  const shape: Shape = file ? { kind: 'file', rules: file } : singleShape(type, own, transformation);
  if (shape.kind !== 'class' && rules.some(({ name }) => name === 'validateNested'))
    throw invalidClass(`${place} has @ValidateNested() but no class at run time. Add @Type(() => TheClass) to it.`);
  return isList ? { kind: 'array', items: shape } : shape;
}

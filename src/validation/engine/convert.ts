import { isIndex } from '../../http/body/form-tree.js';
import type { Class } from '../../core/injection/token.js';
import { planOf, type Field, type Plan, type Slot } from '../schema/plan.js';
import type { ScalarKind, Shape } from '../schema/shape.js';
import { checkFile, checkFileCount } from './files.js';
import { failDepth, failText, isRecord, MAX_DEPTH, readFreeForm } from './free-form.js';
import { shorten, type Input, type Run, type Visit } from './run.js';
import { isStorable, SCALARS } from './scalars.js';

const FORM_KEYS = new Set(['_token', '_method', '_form']);
const ALIKE: Partial<Record<ScalarKind, string[]>> = { date: ['isDateString', 'isIso8601'], integer: ['isNumber'] };

export function valueAt(input: Input, key: string): unknown {
  return Object.hasOwn(input, key) ? input[key] : undefined;
}

export function tidy(value: unknown, slot: Slot, run: Run): unknown {
  return typeof value === 'string' && !slot.verbatim && run.options.trim !== false ? value.trim() : value;
}

function convertScalar(kind: ScalarKind, given: unknown, slot: Slot, path: string, run: Run): unknown {
  const { read, rule, message } = SCALARS[kind];
  const value = read(tidy(given, slot, run), run.text);
  if (value === undefined) return run.fail(rule, slot, path, given, message, ALIKE[kind]);
  return typeof value !== 'string' || isStorable(value) ? value : failText(slot, path, run);
}

function convertArray(items: Shape, given: unknown, slot: Slot, path: string, run: Run): unknown {
  // A form cannot tell a list of one from a value, nor send an empty list other than as an empty value.
  const keys = run.text && isRecord(given) ? Object.keys(given) : undefined;
  const single = given === '' ? [] : [given];
  const list = Array.isArray(given) ? given : keys ? Object.values(given as Input) : single;
  if (!Array.isArray(given) && (!run.text || keys?.every(isIndex) === false))
    return run.fail('isArray', slot, path, given, '$property must be an array');
  if (items.kind === 'file' && !checkFileCount(items.rules, list.length, slot, path, run)) return undefined;

  const converted: unknown[] = [];
  for (let index = 0; index < list.length && !run.full; index++) {
    const place = keys?.[index] ?? index;
    converted.push(convert(items, list[index], slot, path === '' ? String(place) : `${path}.${place}`, run));
  }
  return converted;
}

function variantOf(shape: Shape & { kind: 'class' }, input: Input, prefix: string, run: Run): Class | undefined {
  if (!shape.variants) return shape.type;
  const { property, types } = shape.variants;
  const value = valueAt(input, property);
  const type = types.get(value);
  if (type) return type;
  const message = `$property must be one of the following values: ${[...types.keys()].join(', ')}`;
  run.fail('isIn', { key: property, verbatim: true, rules: [] }, prefix + property, value, message);
  return undefined;
}

function convertClass(shape: Shape & { kind: 'class' }, input: Input, path: string, run: Run): unknown {
  const prefix = path === '' ? '' : `${path}.`;
  const type = variantOf(shape, input, prefix, run);
  if (!type) return undefined;
  const { variants } = shape;
  const instance = fill(planOf(type), new type(), input, prefix, run, variants?.property);
  if (variants?.keep) instance[variants.property] = input[variants.property];
  return instance;
}

/** Gives `given` in the type of `shape`, or reports why it is not of that type. The root of a body has an empty path. */
export function convert(shape: Shape, given: unknown, slot: Slot, path: string, run: Run): unknown {
  const place = path || slot.key;
  switch (shape.kind) {
    case 'any':
      return readFreeForm(tidy(given, slot, run), slot, place, run);
    case 'file':
      return checkFile(shape.rules, given, slot, place, run);
    case 'array':
      return convertArray(shape.items, given, slot, Array.isArray(given) ? path : place, run);
    case 'record':
    case 'class':
      if (!isRecord(given)) return run.fail('isObject', slot, place, given, '$property must be an object');
      if (shape.kind !== 'class') return readFreeForm(given, slot, place, run);
      return run.depth < MAX_DEPTH ? convertClass(shape, given, path, run) : failDepth(slot, place, run);
    default:
      return convertScalar(shape.kind, given, slot, place, run);
  }
}

function transform(field: Field, value: unknown, { input }: Visit, path: string, run: Run): unknown {
  try {
    return field.transform!(value, input);
  } catch (error) {
    // These are what `value.toLowerCase()` and `JSON.parse(value)` throw at input of the wrong type.
    if (!/^(Type|Syntax|Range|URI)Error$/.test((error as Error | undefined)?.name ?? '')) throw error;
    return run.fail('transform', field, path, value, '$property is invalid');
  }
}

function readField(field: Field, visit: Visit, run: Run): unknown {
  const { shape } = field;
  const path = visit.prefix + field.key;
  let value = tidy(valueAt(visit.input, field.key), field, run);
  const blankInForm = run.text && field.nullable && shape.kind !== 'string' && shape.kind !== 'any';
  if (value === null || (value === '' && (field.emptyToNull || blankInForm))) return null;
  if (value === undefined && !field.transformsAbsent) return undefined;
  // A browser sends a file input that was left empty as an empty value.
  if (value === '' && run.text && (shape.kind === 'array' ? shape.items : shape).kind === 'file') return undefined;

  if (field.transform && !field.transformsLast) value = transform(field, value, visit, path, run);
  const before = run.failures.length;
  if (value != null) value = convert(shape, value, field, path, run);
  return field.transformsLast && run.failures.length === before ? transform(field, value, visit, path, run) : value;
}

function refuseUnknown({ plan, input, prefix }: Visit, run: Run, known?: string): void {
  for (const key of Object.keys(input)) {
    if (plan.keys.has(key) || key === known) continue;
    if (run.depth === 0 && (FORM_KEYS.has(key) || run.tolerated?.has(key))) continue;
    const slot = { key: shorten(key), verbatim: true, rules: [] };
    run.fail('unknown', slot, prefix + slot.key, undefined, '$property is not allowed');
  }
}

/** Copies the declared fields of `input` to `target`. No other key of the input is ever written anywhere. */
export function fill(plan: Plan, target: object, input: Input, prefix: string, run: Run, known?: string): Input {
  const instance = target as Input;
  const visit: Visit = { plan, input, instance, prefix };
  const siblings = run.visits;
  siblings.push(visit);
  if (run.options.unknownProperties === 'refuse') refuseUnknown(visit, run, known);

  run.depth++;
  run.visits = [];
  for (const field of plan.fields) {
    const before = run.failures.length;
    const value = readField(field, visit, run);
    if (run.failures.length > before) (visit.invalid ??= new Set()).add(field);
    if (value !== undefined) instance[field.property] = value;
    if (run.visits.length > 0) (visit.nested ??= new Map()).set(field, run.visits.splice(0));
  }
  run.visits = siblings;
  run.depth--;

  // Class fields start as own properties that hold undefined, which a merge or a spread would carry along.
  for (const property of Object.keys(instance)) if (instance[property] === undefined) delete instance[property];
  return instance;
}

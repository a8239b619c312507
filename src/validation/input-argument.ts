import { andThen } from '../core/maybe-promise.js';
import { overLimit } from '../http/body/limits.js';
import type { ArgumentReader } from '../http/decorators/parameters.js';
import type { Route } from '../http/routing/route.js';
import { valueAt } from './engine/convert.js';
import { isRecord } from './engine/free-form.js';
import { Run } from './engine/run.js';
import { Schema } from './engine/schema.js';
import { authorizeWith, inputReader, isUnparsed, limitsOf, unsupportedType, type Source } from './route-input.js';
import type { Rule } from './schema/rule.js';
import type { Shape } from './schema/shape.js';
import { isSecretName } from './secret-name.js';
import { ExpectedFiles } from './uploads/expected-files.js';
import { ValidationException } from './validation-exception.js';
import { VALIDATION_OPTIONS } from './validation.module.js';

/** A handler's argument that comes from the client. */
export interface InputArgument {
  source: Source;
  /** The one key to read. Without it, the argument is the whole source. */
  name: string | undefined;
  shape: Shape;
  required: boolean;
  place: string;
  rules?: readonly Rule[];
  /** Turns one string of a query or form into a list. */
  split?: (value: unknown) => unknown;
}

/** The keys that the route's other arguments read, which a class must not call unknown. */
function namedKeys(route: Route, source: Source): ReadonlySet<string> {
  const keys = new Set(source === 'param' ? route.paramNames : []);
  route.afterDecorators(() => {
    for (const input of route.facts.inputs)
      if (input.name && (input.source === 'file' ? 'body' : input.source) === source) keys.add(input.name);
  });
  return keys;
}

export async function argumentReader(route: Route, argument: InputArgument): Promise<ArgumentReader> {
  const { source, name, shape, required, place, rules = [], split } = argument;
  const slot = { key: name ?? source, verbatim: isSecretName(name ?? ''), rules };
  const schema = new Schema(shape, slot, name ?? '', route.module, place);
  const configured = await route.module.make(VALIDATION_OPTIONS);
  // A path names a resource, and ` a` is another one than `a`.
  const options = source === 'param' ? { ...configured, trim: false } : configured;
  const limits = await limitsOf(route);
  const input = await inputReader(source, route);
  const tolerated = name === undefined ? namedKeys(route, source) : undefined;
  const authorized = schema.createRequest && authorizeWith(route, schema.createRequest);
  if (source === 'body') ExpectedFiles.of(route).add(shape, slot, name !== undefined);
  const takesFiles = (shape.kind === 'array' ? shape.items : shape).kind === 'file';

  const read: ArgumentReader = (context) => {
    const whole = input.read(context);
    const run = new Run(options, input.isText(context), tolerated);
    let value = name === undefined ? whole : isRecord(whole) ? valueAt(whole, name) : undefined;
    if (value === undefined && shape.kind === 'class' && (name === undefined || source !== 'body')) value = {};
    if (value === undefined || (takesFiles && value === '')) {
      if (!required) return undefined;
      run.failRequired(slot, slot.key);
      throw new ValidationException(run.failures);
    }
    // A wildcard's value is the list of its segments.
    if (source === 'param' && shape.kind === 'string' && Array.isArray(value)) value = value.join('/');
    if (split && run.text) value = split(value);
    if (split && Array.isArray(value) && value.length > limits.arrayLength)
      throw overLimit('arrayLength', limits, source === 'body' ? source : 'query string');
    return schema.validate(value, run, context, authorized?.(context));
  };
  if (source !== 'body') return read;

  // Missing fields come first. If none is required, success would hide that the body was ignored.
  return (context) => {
    if (!isUnparsed(context)) return read(context);
    return andThen(read(context), () => {
      throw unsupportedType('The body has no Content-Type.');
    });
  };
}

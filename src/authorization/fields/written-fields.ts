import type { Request } from 'express';
import type { RouteFacts } from '../../http/routing/route.js';
import type { FieldRule, WrittenField } from './field-rule.js';

/** `properties` maps the names that a request class takes to the properties that they fill. */
export type BodyInput = RouteFacts['inputs'][number] & { readonly properties?: ReadonlyMap<string, string> };

/** What a form sends about itself rather than about the record. */
const FORM_FIELDS = ['_csrf', '_token', '_method', '_form'];

const CONFIRMATION = /(_c|C)onfirmation$/;

const PLAIN_TYPES: readonly unknown[] = [Object, Array, String, Number, Boolean, BigInt, Date, undefined];

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function keysOf(body: unknown): string[] {
  if (Array.isArray(body)) return body.flatMap(keysOf);
  return isObject(body) ? Object.keys(body) : [];
}

/** Whether `@Body('name')` holds the record's fields, as opposed to being one. */
function wraps({ type }: BodyInput, value: unknown): boolean {
  if (!PLAIN_TYPES.includes(type)) return true;
  return Array.isArray(value) ? value.length > 0 && value.every(isObject) : isObject(value);
}

/** An upload named `post[cover]`, as the body `{ post: { cover } }`. */
function asBody({ fieldname }: { fieldname: string }): unknown {
  const [first, ...rest] = fieldname.split(/[[\]]+/);
  const inner = rest.find((name) => !/^\d*$/.test(name));
  return { [first!]: inner === undefined ? true : { [inner]: true } };
}

/** The fields that a request writes to `record`, which is empty for a new one. */
export function writtenFields(
  request: Request,
  inputs: readonly BodyInput[],
  rule: FieldRule,
  record: object,
): WrittenField[] {
  const isField = (name: string): boolean => rule.names.includes(name) || Object.hasOwn(record, name);

  const fieldsIn = (keys: readonly string[], readers: readonly BodyInput[]): WrittenField[] => {
    const sent = new Set(keys);
    const isIncidental = (name: string): boolean =>
      FORM_FIELDS.includes(name) || (CONFIRMATION.test(name) && sent.has(name.replace(CONFIRMATION, '')));
    return [...sent].flatMap((name) => {
      const renamed = readers.flatMap((input) => input.properties?.get(name) ?? []);
      const properties = renamed.length > 0 ? renamed : [name];
      return isIncidental(name) && !properties.some(isField) ? [] : properties.map((property) => ({ name, property }));
    });
  };

  const { body, file, files } = request as { body?: unknown; file?: object; files?: object };
  const uploads = [file ?? [], Object.values(files ?? {})].flat(2) as { fieldname: string }[];
  const whole = inputs.filter(({ name }) => name === undefined);
  return [body, ...uploads.map(asBody)].filter(isObject).flatMap((sent) => {
    const wrappers = inputs.filter((input) => input.name !== undefined && wraps(input, sent[input.name]));
    const outer = keysOf(sent).filter((key) => isField(key) || !wrappers.some(({ name }) => name === key));
    // A name may be a field and a wrapper alike. Against a list of forbidden fields, it is checked as both.
    const opened = wrappers.filter(({ name }) => rule.except || !isField(name!));
    return [...fieldsIn(outer, whole), ...opened.flatMap((input) => fieldsIn(keysOf(sent[input.name!]), [input]))];
  });
}

import type { Request } from 'express';
import type { RouteFacts } from '../../http/routing/route.js';
import type { WrittenField } from './field-rule.js';

/** `properties` maps the names that a request class takes to the properties that they fill. */
export type BodyInput = RouteFacts['inputs'][number] & { readonly properties?: ReadonlyMap<string, string> };

/** What a form sends about itself rather than about the record. */
const FORM_FIELDS = ['_csrf', '_token', '_method'];

const PLAIN_TYPES: readonly unknown[] = [Object, Array, String, Number, Boolean, BigInt, Date, undefined];

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

function keysOf(body: unknown): string[] {
  if (Array.isArray(body)) return body.flatMap(keysOf);
  if (!isObject(body)) return [];
  const confirms = (name: string): boolean =>
    /_confirmation$/.test(name) && Object.hasOwn(body, name.replace(/_confirmation$/, ''));
  return Object.keys(body).filter((name) => !confirms(name) && !FORM_FIELDS.includes(name));
}

function fieldsOf(name: string, inputs: readonly BodyInput[]): WrittenField[] {
  const properties = inputs.flatMap((input) => input.properties?.get(name) ?? []);
  return (properties.length > 0 ? properties : [name]).map((property) => ({ name, property }));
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

/** The fields that a request writes. A name that `isField` knows is never taken for a wrapper. */
export function writtenFields(
  request: Request,
  inputs: readonly BodyInput[],
  isField: (name: string) => boolean,
): WrittenField[] {
  const { body, file, files } = request as { body?: unknown; file?: object; files?: object };
  const uploads = [file ?? [], Object.values(files ?? {})].flat(2) as { fieldname: string }[];
  const whole = inputs.filter(({ name }) => name === undefined);
  return [body, ...uploads.map(asBody)].flatMap((sent) =>
    keysOf(sent).flatMap((name) => {
      const value = (sent as Record<string, unknown>)[name];
      const wrappers = inputs.filter((input) => input.name === name && !isField(name) && wraps(input, value));
      if (wrappers.length === 0) return fieldsOf(name, whole);
      return keysOf(value).flatMap((inner) => fieldsOf(inner, wrappers));
    }),
  );
}

import type { Route } from '../../http/routing/route.js';
import { describeClass, describeInput } from '../../validation/schema/describe.js';
import { conditionsOf } from '../conditional/conditional.decorators.js';
import { idempotencyOf } from '../idempotency/idempotent.decorator.js';
import { arrayOf, objectOf, schemaOfType, type JsonSchema } from '../json-schema.js';
import { MAX_FILTER_VALUES, MAX_PAGE } from '../lists/list-request.js';
import { listOf } from '../lists/list.decorator.js';
import { parameterSchema } from './entity-schemas.js';
import { holdsFile, type InputSchemas } from './input-schemas.js';

interface Parameter {
  name: string;
  in: 'path' | 'query' | 'header';
  required: boolean;
  schema: JsonSchema;
  description?: string;
  style?: string;
  explode?: boolean;
}

const TEXT = { type: 'string' };
const PLACES = { param: 'path', query: 'query', header: 'header' } as const;

function listParameters(route: Route): Parameter[] {
  const list = listOf(route);
  if (!list) return [];
  const { perPage, maxPerPage } = list.settings;
  const own: Record<string, Partial<Parameter>> = {
    sort: {
      schema: arrayOf({ type: 'string', enum: [...list.sorts.keys()].flatMap((name) => [name, `-${name}`]) }),
      explode: false,
    },
    page: { schema: { type: 'integer', minimum: 1, maximum: MAX_PAGE } },
    per_page: { schema: { type: 'integer', minimum: 1, maximum: maxPerPage, default: perPage } },
    cursor: { schema: TEXT, description: 'From `meta.next_cursor` or `meta.prev_cursor`.' },
  };
  const ofFilter = (name: string): Partial<Parameter> | undefined => {
    const filter = list.filters.get(name);
    if (!filter || 'apply' in filter) return filter && { schema: schemaOfType(filter.type) };
    const { operator = 'eq', property } = filter;
    const schema = operator === 'null' ? { type: 'boolean' } : parameterSchema(list.entity, property);
    return { schema: ['eq', 'ne'].includes(operator) ? { ...arrayOf(schema), maxItems: MAX_FILTER_VALUES } : schema };
  };
  return list.parameters.map((name) => ({
    name,
    in: 'query',
    required: false,
    schema: TEXT,
    ...(ofFilter(name) ?? own[name]),
  }));
}

function headerParameters(route: Route): Parameter[] {
  const header = (name: string, required = false): Parameter => ({ name, in: 'header', required, schema: TEXT });
  const [idempotency, conditions] = [idempotencyOf(route), conditionsOf(route)];
  const reads = route.method === 'GET' || route.method === 'HEAD';
  return [
    idempotency && header('Idempotency-Key', idempotency.required),
    conditions?.etag && (reads ? header('If-None-Match') : header('If-Match', conditions.required)),
    conditions?.lastModified && header(reads ? 'If-Modified-Since' : 'If-Unmodified-Since'),
  ].filter((parameter) => typeof parameter === 'object');
}

function inputParameters(route: Route, schemas: InputSchemas): Parameter[] {
  return route.facts.inputs.flatMap((input) => {
    if (input.source === 'body' || input.source === 'file') return [];
    const { shape, required } = describeInput(input);
    const { name } = input;
    const whole = name === undefined && shape.kind === 'class' ? describeClass(shape.type) : [];
    const fields =
      name === undefined ? whole : [{ name, shape, required, nullable: false, default: undefined, rules: [] }];
    return fields.map((field) => ({
      name: field.name,
      in: PLACES[input.source as keyof typeof PLACES],
      required: field.required,
      schema: schemas.ofField({ ...field, nullable: false }),
      ...(input.source === 'query' &&
        ['class', 'record'].includes(field.shape.kind) && { style: 'deepObject', explode: true }),
    }));
  });
}

/** `inPath` are the parameters of this variant of the path. */
export function describeParameters(route: Route, inPath: readonly string[], schemas: InputSchemas): Parameter[] {
  const all: Parameter[] = [
    ...inPath.map((name) => ({ name, in: 'path' as const, required: true, schema: TEXT })),
    ...inputParameters(route, schemas),
    ...listParameters(route),
    ...headerParameters(route),
  ];
  // A later description of a parameter is the more exact one.
  const byPlace = new Map(
    all.map((one) => [`${one.in} ${one.in === 'header' ? one.name.toLowerCase() : one.name}`, one]),
  );
  return [...byPlace.values()].flatMap((one) =>
    one.in !== 'path' ? one : inPath.includes(one.name) ? { ...one, required: true } : [],
  );
}

export function describeBody(route: Route, schemas: InputSchemas): object | undefined {
  const inputs = route.facts.inputs
    .filter(({ source }) => source === 'body' || source === 'file')
    .map((input) => ({ name: input.name, ...describeInput(input) }));
  if (inputs.length === 0) return undefined;
  const named = inputs.filter(({ name }) => name !== undefined);
  const parts = inputs.flatMap(({ name, shape }) => (name === undefined ? schemas.ofShape(shape) : []));
  if (named.length > 0) {
    const properties = Object.fromEntries(named.map(({ name, shape }) => [name!, schemas.ofShape(shape)]));
    parts.push(
      objectOf(
        properties,
        named.flatMap(({ name, required }) => (required ? name! : [])),
      ),
    );
  }
  const type = inputs.some(({ shape }) => holdsFile(shape)) ? 'multipart/form-data' : 'application/json';
  return {
    required: inputs.some(({ required }) => required),
    content: { [type]: { schema: parts.length === 1 ? parts[0] : { allOf: parts } } },
  };
}

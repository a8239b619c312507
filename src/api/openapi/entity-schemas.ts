import { getMetadataArgsStorage } from 'typeorm';
import { lineage, type AbstractClass } from '../../core/injection/token.js';
import { arrayOf, orNull, schemaOfType, type JsonSchema, type ValueType } from '../json-schema.js';

const COLUMN_TYPES: readonly [RegExp, ValueType][] = [
  [/^(bigint|int8)$/, { type: 'string', pattern: '^-?\\d+$' }],
  [/^((tiny|small|medium)?int(eger|[24])?)$/, 'integer'],
  // A number on SQLite, and text elsewhere.
  [/^(decimal|numeric)$/, { anyOf: [{ type: 'string' }, { type: 'number' }] }],
  [/^(number|float\d?|real|double.*)$/, 'number'],
  [/^bool(ean)?$/, 'boolean'],
  [/^(datetime|timestamp.*)$/, 'date'],
  [/^date$/, { type: 'string', format: 'date' }],
  [/^uuid$/, { type: 'string', format: 'uuid' }],
  [/^simple-array$/, 'string[]'],
  [/char|text|^(string|time)$/, 'string'],
];

const NATIVE = new Map<unknown, string>([
  [String, 'string'],
  [Number, 'number'],
  [Boolean, 'boolean'],
  [Date, 'datetime'],
]);

/** Reads TypeORM's decorators, which needs no data source. The nearest class counts. */
function declared<T extends { target: unknown; propertyName: string }>(
  all: T[],
  type: AbstractClass,
  property: string,
): T | undefined {
  const own = all.filter(({ propertyName }) => propertyName === property);
  return lineage(type)
    .flatMap((ancestor) => own.filter(({ target }) => target === ancestor))
    .at(-1);
}

function ofTypeName(name = ''): JsonSchema {
  return schemaOfType(COLUMN_TYPES.find(([pattern]) => pattern.test(name))?.[1] ?? {});
}

function designType(type: AbstractClass, property: string): unknown {
  return Reflect.getMetadata('design:type', type.prototype as object, property);
}

export function isColumn(type: AbstractClass, property: string): boolean {
  return declared(getMetadataArgsStorage().columns, type, property) !== undefined;
}

/** The JSON type of a property. Where nothing tells it, the schema allows anything. */
export function propertySchema(type: AbstractClass, property: string): JsonSchema {
  const { columns, generations } = getMetadataArgsStorage();
  const column = declared(columns, type, property);
  if (!column) return {};
  const { options, mode } = column;
  const native = NATIVE.get(designType(type, property));
  const strategy = declared(generations, type, property)?.strategy;
  const given = typeof options.type === 'string' ? options.type : NATIVE.get(options.type);
  let schema: JsonSchema;
  if (options.transformer) return native ? orNull(ofTypeName(native)) : {};
  if (options.enum) {
    // A numeric enum also maps each number back to its name.
    const members = Object.entries(options.enum).filter(
      ([key]) => Array.isArray(options.enum) || Number.isNaN(Number(key)),
    );
    schema = { enum: members.map(([, value]) => value as unknown) };
  } else if (mode.endsWith('Date') && (given ?? 'datetime') === 'datetime') schema = ofTypeName('datetime');
  else if (strategy === 'uuid') schema = ofTypeName('uuid');
  else schema = ofTypeName(options.type === Number ? 'int' : (given ?? native));
  if (options.array) schema = arrayOf(schema);
  return options.nullable || mode === 'deleteDate' ? orNull(schema) : schema;
}

/** `undefined` for a property that is no relation of TypeORM's. */
export function relationOf(
  type: AbstractClass,
  property: string,
): { target: AbstractClass; many: boolean } | undefined {
  const relation = declared(getMetadataArgsStorage().relations, type, property);
  if (!relation) return undefined;
  const target = typeof relation.type === 'function' ? (relation.type as () => AbstractClass)() : Object;
  return { target: typeof target === 'function' ? target : Object, many: relation.relationType.endsWith('many') };
}

/** The type of a value for the column at the end of a path, as a query string or a path holds it. */
export function parameterSchema(type: AbstractClass, path: string): JsonSchema {
  const [first, ...rest] = path.split('.') as [string, ...string[]];
  const next = rest.length > 0 && relationOf(type, first);
  if (next) return parameterSchema(next.target, rest.join('.'));
  const schema = propertySchema(type, path);
  const [plain = schema] = (schema.anyOf ?? []) as JsonSchema[];
  return plain.enum ? plain : { ...plain, type: [plain.type ?? 'string'].flat()[0] };
}

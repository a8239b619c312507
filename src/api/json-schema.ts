/** A JSON Schema (2020-12), as OpenAPI 3.1 uses it. */
export type JsonSchema = { readonly [keyword: string]: unknown };

const NAMED = {
  string: { type: 'string' },
  number: { type: 'number' },
  integer: { type: 'integer' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date-time' },
  object: { type: 'object' },
} as const;

export type TypeName = keyof typeof NAMED;

/** The type of a value in a response: `'string'`, `'string | null'`, `'string[]'`, or a JSON Schema. */
export type ValueType = TypeName | `${TypeName}[]` | `${TypeName} | null` | JsonSchema;

export function arrayOf(items: JsonSchema): JsonSchema {
  return { type: 'array', items };
}

export function objectOf(properties: Record<string, JsonSchema>, required = Object.keys(properties)): JsonSchema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (Object.keys(schema).length === 0) return schema;
  return typeof schema.type === 'string' && !schema.enum
    ? { ...schema, type: [schema.type, 'null'] }
    : { anyOf: [schema, { type: 'null' }] };
}

export function schemaOfType(type: ValueType): JsonSchema {
  if (typeof type !== 'string') return type;
  const schema = NAMED[/^\w*/.exec(type)![0] as TypeName];
  return type.endsWith('[]') ? arrayOf(schema) : type.endsWith('null') ? orNull(schema) : schema;
}

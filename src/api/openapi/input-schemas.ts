import type { Class } from '../../core/injection/token.js';
import { describeClass, type FieldDescription } from '../../validation/schema/describe.js';
import type { Shape } from '../../validation/schema/shape.js';
import { arrayOf, objectOf, orNull, schemaOfType, type JsonSchema } from '../json-schema.js';
import type { Components } from './components.js';

type Rules = FieldDescription['rules'];

const FORMATS: Readonly<Record<string, string>> = { isEmail: 'email', isUuid: 'uuid', isUrl: 'uri' };

/** A JSON Schema pattern has no flags, and is read in Unicode mode. */
function patternOf(pattern: unknown, flags: unknown): JsonSchema {
  try {
    const given = new RegExp(pattern as RegExp, flags as string | undefined);
    return /[ims]/.test(given.flags) ? {} : { pattern: new RegExp(given.source, 'u').source.replaceAll('\\/', '/') };
  } catch {
    return {};
  }
}

const KEYWORDS: Readonly<Record<string, (first: unknown, second: unknown) => JsonSchema>> = {
  minLength: (minLength) => ({ minLength }),
  maxLength: (maxLength) => ({ maxLength }),
  isLength: (minLength, maxLength) => ({ minLength, maxLength }),
  min: (minimum) => ({ minimum }),
  max: (maximum) => ({ maximum }),
  isPositive: () => ({ exclusiveMinimum: 0 }),
  isNegative: () => ({ exclusiveMaximum: 0 }),
  isDivisibleBy: (multipleOf) => ({ multipleOf }),
  equals: (value) => ({ const: value }),
  isIn: (values) => ({ enum: values }),
  isEnum: (_type, values) => ({ enum: values }),
  matches: patternOf,
  arrayMinSize: (minItems) => ({ minItems }),
  arrayMaxSize: (maxItems) => ({ maxItems }),
  arrayNotEmpty: () => ({ minItems: 1 }),
  arrayUnique: () => ({ uniqueItems: true }),
  distinct: () => ({ uniqueItems: true }),
};

function withRules(schema: JsonSchema, rules: Rules): JsonSchema {
  const keywords = rules.map(({ name, constraints: [first, second] }) =>
    Object.hasOwn(FORMATS, name)
      ? { format: FORMATS[name] }
      : Object.hasOwn(KEYWORDS, name) && KEYWORDS[name]!(first, second),
  );
  const filled = schema.type === 'string' && rules.some(({ name }) => name === 'isNotEmpty');
  return Object.assign(filled ? { minLength: 1 } : {}, schema, ...keywords) as JsonSchema;
}

export function holdsFile(shape: Shape, seen = new Set<Class>()): boolean {
  if (shape.kind === 'array') return holdsFile(shape.items, seen);
  if (shape.kind !== 'class') return shape.kind === 'file';
  return (
    !seen.has(shape.type) && describeClass(shape.type).some((field) => holdsFile(field.shape, seen.add(shape.type)))
  );
}

/** Describes what a request may hold, from the rules that validate it. */
export class InputSchemas {
  constructor(private readonly components: Components) {}

  ofShape(shape: Shape, itemRules: Rules = []): JsonSchema {
    switch (shape.kind) {
      case 'any':
        return {};
      case 'record':
        return { type: 'object' };
      case 'bigint':
        return { type: ['integer', 'string'], pattern: '^-?\\d+$' };
      case 'file':
        // Swagger UI offers a file picker only for `format: binary`.
        return { type: 'string', format: 'binary', description: shape.rules.types?.join(', ') };
      case 'array':
        return arrayOf(withRules(this.ofShape(shape.items), itemRules));
      case 'class': {
        if (!shape.variants) return this.#ofClass(shape.type);
        const { property, types } = shape.variants;
        const tagged = ([value, type]: [unknown, Class]): JsonSchema => ({
          allOf: [this.#ofClass(type), objectOf({ [property]: { const: value } })],
        });
        return { oneOf: [...types].map(tagged) };
      }
      default:
        return schemaOfType(shape.kind);
    }
  }

  ofField({ shape, rules, nullable, default: fallback }: FieldDescription): JsonSchema {
    const base = this.ofShape(
      shape,
      rules.filter(({ each }) => each),
    );
    const schema = withRules(
      base,
      rules.filter(({ each }) => !each),
    );
    // An object, such as a date, may differ for each request.
    const shown = ['string', 'number', 'boolean'].includes(typeof fallback);
    return { ...(nullable ? orNull(schema) : schema), ...(shown && { default: fallback }) };
  }

  #ofClass(type: Class): JsonSchema {
    return this.components.reference(type, type.name, () => {
      const fields = describeClass(type);
      return objectOf(
        Object.fromEntries(fields.map((field) => [field.name, this.ofField(field)])),
        fields.flatMap(({ name, required }) => (required ? name : [])),
      );
    });
  }
}

import type { JsonSchema } from '../json-schema.js';

/** The named schemas of one document. */
export class Components {
  readonly schemas: Record<string, JsonSchema> = Object.create(null) as Record<string, JsonSchema>;
  readonly #names = new Map<unknown, string>();

  /** A reference to the schema of `source`, which is built once and may refer to itself. */
  reference(source: unknown, wanted: string, build: () => JsonSchema): JsonSchema {
    let name = this.#names.get(source);
    if (name === undefined) {
      name = unusedName(wanted, (candidate) => candidate in this.schemas);
      this.#names.set(source, name);
      this.schemas[name] = {};
      this.schemas[name] = build();
    }
    return { $ref: `#/components/schemas/${name}` };
  }
}

export function plainName(name: string): string {
  return name.replace(/[^\w.-]/g, '_') || 'Unnamed';
}

export function unusedName(wanted: string, taken: (name: string) => boolean): string {
  const base = plainName(wanted);
  let name = base;
  for (let number = 2; taken(name); number++) name = `${base}${number}`;
  return name;
}

import type { Class } from '../../core/injection/token.js';
import { hiddenProperties } from '../../database/entities/hidden-values.js';
import { arrayOf, objectOf, orNull, schemaOfType, type JsonSchema } from '../json-schema.js';
import type { Field } from '../resources/fields.js';
import type { Resource } from '../resources/resource.js';
import type { Components } from './components.js';
import { isColumn, propertySchema, relationOf } from './entity-schemas.js';

/** Says whether a field rule may take fields of this entity away. */
type Restricts = (entity: Class) => boolean;

function isCertain(entity: Class, field: Field<object>, restricts: Restricts): boolean {
  if (field.when || field.kind === 'relation' || field.kind === 'computed') return false;
  return field.kind !== 'property' || (!restricts(entity) && isColumn(entity, field.property));
}

function fieldSchema(
  resource: Resource<object>,
  field: Field<object>,
  components: Components,
  restricts: Restricts,
): JsonSchema {
  const each = (names: readonly string[], type: string): Record<string, JsonSchema> =>
    Object.fromEntries(names.map((name) => [name, { type }]));
  switch (field.kind) {
    case 'property':
      return field.type ? schemaOfType(field.type) : propertySchema(resource.entity, field.property);
    case 'computed':
      return schemaOfType(field.type);
    case 'links':
      return objectOf(each(Object.keys(field.links), 'string'), []);
    case 'abilities':
      return objectOf(each(field.names, 'boolean'));
    case 'relation': {
      const related = resourceSchema(field.resource(), components, restricts);
      const relation = relationOf(resource.entity, field.property);
      if (!relation) return { anyOf: [related, arrayOf(related), { type: 'null' }] };
      return relation.many ? arrayOf(related) : orNull(related);
    }
  }
}

export function resourceSchema(resource: Resource<object>, components: Components, restricts: Restricts): JsonSchema {
  return components.reference(resource, resource.name, () => {
    const hidden = hiddenProperties(resource.entity);
    const fields = [...resource.fields].filter(
      ([, field]) => !('property' in field && hidden.includes(field.property)),
    );
    const required = fields.filter(([, field]) => isCertain(resource.entity, field, restricts));
    const properties = fields.map(
      ([name, field]) => [name, fieldSchema(resource, field, components, restricts)] as const,
    );
    return objectOf(
      Object.fromEntries(properties),
      required.map(([name]) => name),
    );
  });
}

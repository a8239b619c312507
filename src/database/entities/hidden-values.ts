import { getMetadataArgsStorage, type DataSource, type EntityMetadata, type ObjectLiteral } from 'typeorm';
import { lineage, type AbstractClass } from '../../core/injection/token.js';
import { declaredHidden, hide } from './hidden.decorator.js';

/** The properties of a class that have `@Hidden()` or `select: false`. */
export function hiddenProperties(type: AbstractClass): string[] {
  if (typeof type !== 'function') return [];
  const ancestors: unknown[] = lineage(type);
  const unselected = getMetadataArgsStorage().columns.filter(
    ({ target, options }) => options.select === false && ancestors.includes(target),
  );
  // A lazy relation keeps what it has loaded under a second name.
  return [
    ...declaredHidden(type).flatMap((name) => [name, `__${name}__`]),
    ...unselected.map((column) => column.propertyName),
  ];
}

const paths = new WeakMap<EntityMetadata, string[][]>();

function hiddenPaths(metadata: EntityMetadata): string[][] {
  let found = paths.get(metadata);
  if (!found) {
    const own = (type: unknown): string[] => (typeof type === 'function' ? declaredHidden(type as AbstractClass) : []);
    const all = [
      ...metadata.columns.filter((column) => !column.isSelect).map((column) => column.propertyPath),
      ...own(metadata.target).flatMap((name) =>
        metadata.findRelationWithPropertyPath(name)?.isLazy ? `__${name}__` : name,
      ),
      ...metadata.allEmbeddeds.flatMap((embedded) =>
        own(embedded.type).map((name) => `${embedded.propertyPath}.${name}`),
      ),
    ];
    paths.set(metadata, (found = [...new Set(all)].map((path) => path.split('.'))));
  }
  return found;
}

/**
 * Makes the hidden values of a stored entity non-enumerable, so that `{ ...user }` and `JSON.stringify` leave them out.
 * A value assigned later is enumerable until it is saved: a spread on its way to the database must not lose it.
 */
export function sealHidden(entity: ObjectLiteral, metadata: EntityMetadata): void {
  for (const path of hiddenPaths(metadata)) {
    const name = path.at(-1)!;
    let holder: ObjectLiteral | undefined = entity;
    for (let index = 0; index < path.length - 1; index++) holder = holder?.[path[index]!] as ObjectLiteral | undefined;
    const value: unknown = holder && Object.getOwnPropertyDescriptor(holder, name)?.value;
    if (value === undefined) continue;
    Reflect.defineProperty(holder!, name, {
      enumerable: false,
      get: () => value,
      set(this: object, next: unknown) {
        Object.defineProperty(this, name, { value: next, writable: true, enumerable: true });
      },
    });
  }
}

/** Seals the hidden values of everything that this data source loads. */
export function guardHiddenValues(source: DataSource): void {
  for (const metadata of source.entityMetadatas) {
    const { target } = metadata;
    // An EntitySchema leaves no decorator behind to find its columns by.
    for (const column of metadata.columns) {
      if (!column.isSelect && !column.embeddedMetadata && typeof target === 'function')
        hide(target, column.propertyName);
    }
  }
  if (!source.entityMetadatas.some((metadata) => hiddenPaths(metadata).length > 0)) return;
  source.subscribers.push({
    afterLoad(entity: ObjectLiteral, event) {
      const { metadata } = event!;
      sealHidden(
        entity,
        metadata.childEntityMetadatas.find((child) => child.target === entity.constructor) ?? metadata,
      );
    },
  });
}

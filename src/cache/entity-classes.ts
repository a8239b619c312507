import type { ModuleRef } from '../core/injection/module-ref.js';
import type { AbstractClass } from '../core/injection/token.js';
import { DATABASE_OPTIONS } from '../database/database-options.js';

/** The entity classes that the connections list, read from the options so that nothing connects. */
export async function entityClasses(module: ModuleRef): Promise<AbstractClass[]> {
  if (!module.has(DATABASE_OPTIONS)) return [];
  const { connections } = await module.make(DATABASE_OPTIONS);
  const listed = Object.values(connections).flatMap(({ entities = [] }): unknown[] => Object.values(entities));
  const classes = [...new Set(listed)].filter((entity) => typeof entity === 'function') as AbstractClass[];
  // Two of one name are a mistake only if both are cached.
  return classes.filter((type) => type.name && classes.every((other) => other === type || other.name !== type.name));
}

import { lineage, type AbstractClass } from '../../core/injection/token.js';

const names = new WeakMap<object, string>();

/** Names the connection of an entity and its subclasses. It matters when several connections list the entity. */
export function UseConnection(name: string): (entity: AbstractClass) => void {
  return (entity) => void names.set(entity, name);
}

export function declaredConnection(entity: unknown): string | undefined {
  if (typeof entity !== 'function') return undefined;
  return lineage(entity as AbstractClass)
    .map((type) => names.get(type))
    .findLast((name) => name !== undefined);
}

import { lineage, type AbstractClass } from '../../core/injection/token.js';

const hidden = new WeakMap<object, Set<string>>();

export function hide(type: object, property: string): void {
  hidden.set(type, (hidden.get(type) ?? new Set<string>()).add(property));
}

/** The properties that were hidden on a class or its ancestors. */
export function declaredHidden(type: AbstractClass): string[] {
  return lineage(type).flatMap((ancestor) => [...(hidden.get(ancestor) ?? [])]);
}

/** Keeps a property out of every response. Unlike `select: false`, the column is still loaded. */
export function Hidden(): (prototype: object, property: string) => void {
  return (prototype, property) => hide(prototype.constructor, property);
}

import { Injectable } from '../../core/injection/decorators.js';
import { dereference, type AbstractClass } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';

type EntityReference = AbstractClass | (() => AbstractClass);

const entities = new WeakMap<object, EntityReference>();
const openToGuests = new WeakMap<object, Set<string | symbol>>();

/** Makes the class the policy of `entity` and its subclasses. List it under a module's `providers`. */
export function Policy(entity: EntityReference): (target: AbstractClass) => void {
  return (target) => {
    if (typeof entity !== 'function') {
      throw new PosternError(
        'E_INVALID_POLICY',
        `@Policy on ${target.name} names no class. If a circular file import left it undefined, write @Policy(() => Entity).`,
      );
    }
    Injectable()(target);
    entities.set(target, entity);
  };
}

/** Lets the policy method run for a guest, with `null` as the user. An override needs its own. */
export function AllowGuest(): MethodDecorator {
  return (prototype, method) => {
    openToGuests.set(prototype, (openToGuests.get(prototype) ?? new Set<string | symbol>()).add(method));
  };
}

export function declaredEntity(policy: AbstractClass): AbstractClass | undefined {
  return dereference(entities.get(policy));
}

/** `prototype` is the one that declares the method. */
export function allowsGuests(prototype: object, method: string): boolean {
  return openToGuests.get(prototype)?.has(method) ?? false;
}

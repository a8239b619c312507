import type { DataSource, ObjectLiteral } from 'typeorm';
import type { AbstractClass } from '../../core/injection/token.js';
import { isPromise } from '../../core/maybe-promise.js';
import { declaredHidden } from './hidden.decorator.js';

/**
 * TypeORM's own accessor keeps its promise on the entity, where a response finds it, and leaves a failed load
 * unhandled, which ends the process. This one shares only `__name__` with it, where joins and saves look for the value.
 */
export function guardLazyRelations({ relationLoader }: DataSource): void {
  relationLoader.enableLazyLoad = (relation, entity, runner) => {
    const { propertyName } = relation;
    const slot = `__${propertyName}__`;
    const keep = (holder: object, value: unknown, enumerable: boolean): void =>
      void Reflect.defineProperty(holder, slot, { value, enumerable, writable: true, configurable: true });

    function expect(holder: object, promise: Promise<unknown>, enumerable: boolean): Promise<unknown> {
      const pending = pendingOf(holder).set(slot, promise);
      const isCurrent = (): boolean => pending.get(slot) === promise && pending.delete(slot);
      promise.then((value) => isCurrent() && keep(holder, value, enumerable), isCurrent);
      return promise;
    }

    Object.defineProperty(entity, propertyName, {
      configurable: true,
      enumerable: false,
      get(this: ObjectLiteral) {
        if (this[slot] !== undefined) return Promise.resolve(this[slot]);
        const pending = pendingOf(this).get(slot);
        if (pending) return pending;
        const isToOne = relation.isOneToOne || relation.isManyToOne;
        const loading = relationLoader
          .load(relation, this, runner)
          .then((found: unknown[]) => (isToOne ? (found[0] ?? null) : found));
        return expect(this, loading, !declaredHidden(this.constructor as AbstractClass).includes(propertyName));
      },
      set(this: ObjectLiteral, value: unknown) {
        pendingOf(this).delete(slot);
        delete this[slot];
        if (isPromise(value)) void expect(this, Promise.resolve(value), true);
        else keep(this, value, true);
      },
    });
  };
}

const promises = new WeakMap<object, Map<string, Promise<unknown>>>();

function pendingOf(holder: object): Map<string, Promise<unknown>> {
  if (!promises.has(holder)) promises.set(holder, new Map());
  return promises.get(holder)!;
}

import type { AbstractClass } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';

export function needsRecordForList(name: string, entity: AbstractClass): PosternError {
  return new PosternError(
    'E_ABILITY_NEEDS_RECORD',
    `${name} needs the record, so it cannot filter a list of ${entity.name}. Drop that parameter and return a condition, such as where<${entity.name}>({ userId: user.id }).`,
  );
}

/**
 * Takes the record's place when a list is filtered. It is an instance of the entity, but any look at its data fails:
 * a hook that denies by a field must not read `undefined` there and let the whole list through.
 */
export function absentRecord(entity: AbstractClass, reader: () => string): object {
  const refuse = (): never => {
    throw needsRecordForList(reader(), entity);
  };
  return new Proxy(Object.create(entity.prototype as object) as object, {
    get: (target, key) =>
      typeof key === 'symbol' || key === 'constructor' || key === 'then'
        ? (Reflect.get(target, key) as unknown)
        : refuse(),
    has: refuse,
    ownKeys: refuse,
    getOwnPropertyDescriptor: refuse,
  });
}

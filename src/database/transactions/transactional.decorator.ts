import 'reflect-metadata';
import { currentKernel } from '../../core/kernel.js';
import { Database, type TransactionOptions } from '../database.js';

/** Runs an async method in `db.transaction()`, in the application of the current request, job or command. */
export function Transactional(options: TransactionOptions = {}) {
  return <T extends (...parameters: never[]) => Promise<unknown>>(
    _prototype: object,
    _name: string | symbol,
    descriptor: TypedPropertyDescriptor<T>,
  ): void => {
    const method = descriptor.value!;
    async function transactional(this: unknown, ...parameters: never[]): Promise<unknown> {
      const db = await currentKernel().resolve(Database);
      return db.transaction(() => method.apply(this, parameters), options);
    }
    // Decorators written for NestJS keep their metadata on the function.
    for (const key of Reflect.getOwnMetadataKeys(method))
      Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, method), transactional);
    descriptor.value = Object.defineProperties(transactional, {
      name: { value: method.name },
      length: { value: method.length },
    }) as T;
  };
}

import type { DeepPartial, ObjectLiteral } from 'typeorm';
import type { Class } from '../../core/injection/token.js';
import { currentKernel } from '../../core/kernel.js';
import { Database } from '../database.js';

/** Values for an entity. A relation may be given as a factory, which then makes its record. */
export type Attributes<T> = {
  [K in keyof T]?: DeepPartial<T[K]> | (NonNullable<T[K]> extends ObjectLiteral ? Factory<NonNullable<T[K]>> : never);
};

/** Values, or a function of the record's number, which counts from 1. */
export type FactoryState<T> = Attributes<T> | ((sequence: number) => Attributes<T> | Promise<Attributes<T>>);

/** Makes records for tests and seeders. */
export class Factory<T extends ObjectLiteral> {
  /** @internal */
  constructor(
    private readonly entity: Class<T>,
    private readonly states: readonly FactoryState<T>[],
    private readonly counter = { last: 0 },
  ) {}

  /** A factory with these values on top. This one stays as it is. */
  state(state: FactoryState<T>): Factory<T> {
    return new Factory(this.entity, [...this.states, state], this.counter);
  }

  /** An instance that is not saved. It needs no application. */
  make(overrides: FactoryState<T> = {}): Promise<T> {
    return this.#build(overrides, (related) => related.make());
  }

  /** Saves a record, and first those of its related factories, in the current application and transaction. */
  async create(overrides: FactoryState<T> = {}): Promise<T> {
    const repository = await (await currentKernel().resolve(Database)).repository<T>(this.entity);
    return repository.save(await this.#build(overrides, (related) => related.create()));
  }

  makeMany(count: number, overrides?: FactoryState<T>): Promise<T[]> {
    return inTurn(count, () => this.make(overrides));
  }

  createMany(count: number, overrides?: FactoryState<T>): Promise<T[]> {
    return inTurn(count, () => this.create(overrides));
  }

  async #build(overrides: FactoryState<T>, resolve: (related: Factory<ObjectLiteral>) => Promise<unknown>): Promise<T> {
    const sequence = ++this.counter.last;
    const values: ObjectLiteral = {};
    for (const state of [...this.states, overrides])
      Object.assign(values, typeof state === 'function' ? await state(sequence) : state);
    for (const [name, value] of Object.entries(values)) {
      if (!(value instanceof Factory)) continue;
      // With `userId` given, a new `user` would take its place.
      if (values[`${name}Id`] === undefined) values[name] = await resolve(value as Factory<ObjectLiteral>);
      else delete values[name];
    }
    return Object.assign(new this.entity(), values);
  }
}

async function inTurn<T>(count: number, make: () => Promise<T>): Promise<T[]> {
  const made: T[] = [];
  while (made.length < count) made.push(await make());
  return made;
}

/** @example const users = defineFactory(User, (n) => ({ name: `User ${n}`, email: `user${n}@example.com` })); */
export function defineFactory<T extends ObjectLiteral>(
  entity: Class<T>,
  defaults: FactoryState<NoInfer<T>>,
): Factory<T> {
  return new Factory(entity, [defaults]);
}

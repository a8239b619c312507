import type { Context } from '../../core/context/context.js';
import type { Class } from '../../core/injection/token.js';
import { PosternError } from '../../core/postern-error.js';
import { Payload, Presentable } from '../../http/responses/reply.js';
import { Fields, type Field, type Property } from './fields.js';
import { Presenter } from './presenter.js';

type Meta = Readonly<Record<string, unknown>>;

export function invalidResource(problem: string): PosternError {
  return new PosternError('E_INVALID_RESOURCE', problem);
}

/** Records on their way to a client. Return it, or put it anywhere in a result. */
export class ResourceResult extends Presentable {
  readonly #present: (presenter: Presenter) => Promise<unknown>;
  readonly #meta: Meta | undefined;

  /** @internal */
  constructor(present: (presenter: Presenter) => Promise<unknown>, meta?: Meta) {
    super();
    this.#present = present;
    this.#meta = meta;
  }

  /** Adds to the response's `meta`. */
  withMeta(meta: Meta): ResourceResult {
    return new ResourceResult(this.#present, { ...this.#meta, ...meta });
  }

  async present(context: Context): Promise<unknown> {
    return new Payload(await this.#present(await Presenter.for(context)), this.#meta);
  }
}

/** The allow-list by which an entity becomes JSON. */
export class Resource<T extends object> {
  /** @internal */
  readonly entity: Class;
  /** @internal */
  readonly name: string;
  /** @internal */
  readonly fields: ReadonlyMap<string, Field<object>>;

  /** @internal */
  constructor(entity: Class<T>, name: string, fields: ReadonlyMap<string, Field<object>>) {
    this.entity = entity;
    this.name = name;
    this.fields = fields;
  }

  make(record: T | null): ResourceResult {
    return new ResourceResult(async (presenter) => record && (await presenter.present(this, [record]))[0]);
  }

  /** Several records, or a list's page with its `meta`. */
  collection(records: readonly T[] | { readonly data: readonly T[]; readonly meta?: Meta }): ResourceResult {
    const { data, meta } = 'data' in records ? records : { data: records, meta: undefined };
    return new ResourceResult((presenter) => presenter.present(this, data), meta);
  }
}

/**
 * Declares what clients see of an entity. Each key is a name in the JSON; a string is the property that it shows.
 * `name` is that of its schema in the API description, and defaults to the entity's.
 *
 * @example const PostResource = defineResource(Post, () => ({ id: 'id', published_at: 'publishedAt' }));
 */
export function defineResource<T extends object>(
  entity: Class<T>,
  declare: (field: Fields<T>) => Readonly<Record<string, Property<T> | Field<T>>>,
  { name }: { name?: string } = {},
): Resource<T> {
  if (typeof entity !== 'function')
    throw invalidResource('defineResource() needs an entity class. A circular file import is the likely cause.');
  const builder = new Fields<T>();
  const fields = Object.entries(declare(builder)).map(([key, field]) => {
    if (typeof field === 'string') return [key, builder.property(field)] as const;
    if (typeof field?.kind === 'string') return [key, field] as const;
    throw invalidResource(
      `'${key}' of ${entity.name}'s resource is no field. Give a property's name, or use field.computed().`,
    );
  });
  return new Resource(entity, name ?? entity.name, new Map(fields) as Map<string, Field<object>>);
}

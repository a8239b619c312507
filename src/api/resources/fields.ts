import type { Context } from '../../core/context/context.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import type { ValueType } from '../json-schema.js';
import type { Resource } from './resource.js';

export type Property<T> = keyof T & string;

/** Whom a resource is made for. */
export interface Viewer<User = object> {
  /** `null` for a guest. */
  readonly user: User | null;
  readonly context: Context;
}

export interface FieldOptions<T> {
  /** The field is left out unless this gives `true`. */
  when?(record: T, viewer: Viewer): MaybePromise<boolean>;
}

/** A route's name, then the property that fills each of its parameters. */
export type LinkTo<T> = readonly [route: string, parameters?: Readonly<Record<string, Property<T>>>];

export type Field<T> = FieldOptions<T> &
  (
    | { readonly kind: 'property'; readonly property: string; readonly type?: ValueType }
    | {
        readonly kind: 'computed';
        readonly from: readonly string[];
        readonly type: ValueType;
        readonly readsHidden?: boolean;
        compute(values: never, viewer: Viewer): unknown;
      }
    | { readonly kind: 'relation'; readonly property: string; readonly resource: () => Resource<object> }
    | { readonly kind: 'links'; readonly links: Readonly<Record<string, LinkTo<T>>> }
    | { readonly kind: 'abilities'; readonly names: readonly string[] }
  );

type Related<V> = NonNullable<Awaited<V>> extends readonly (infer Item)[] ? Item : NonNullable<Awaited<V>>;

/** Makes the fields of a resource that are more than a property's name. */
export class Fields<T> {
  /** A property with options. `type` is for the API description, where the column does not tell it. */
  property(property: Property<T>, options: FieldOptions<T> & { type?: ValueType } = {}): Field<T> {
    return { ...options, kind: 'property', property };
  }

  /**
   * A value made from the properties in `from`, which are all that `compute` is given. It is left out if one of them
   * is not loaded, or is hidden from the viewer and `readsHidden` is not set.
   */
  computed<K extends Property<T>>(
    type: ValueType,
    from: readonly K[],
    compute: (values: Required<Pick<T, K>>, viewer: Viewer) => unknown,
    options: FieldOptions<T> & { readsHidden?: boolean } = {},
  ): Field<T> {
    return { ...options, kind: 'computed', type, from, compute };
  }

  /** One related record or many, if they are loaded. It never makes a query. */
  relation<K extends Property<T>>(
    property: K,
    resource: () => Resource<Related<T[K]> & object>,
    options: FieldOptions<T> = {},
  ): Field<T> {
    return { ...options, kind: 'relation', property, resource };
  }

  /** The paths of named routes: `{ self: ['posts.show', { post: 'id' }] }`. */
  links(links: Readonly<Record<string, LinkTo<T>>>, options: FieldOptions<T> = {}): Field<T> {
    return { ...options, kind: 'links', links };
  }

  /** Whether the viewer has each of these abilities on the record. */
  abilities(names: readonly [string, ...string[]], options: FieldOptions<T> = {}): Field<T> {
    return { ...options, kind: 'abilities', names };
  }
}

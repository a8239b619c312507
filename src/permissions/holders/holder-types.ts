import type { EntityMetadata } from 'typeorm';
import type { AbstractClass } from '../../core/injection/token.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import type { Connection } from '../../database/connections/connection.js';
import { listedEntities } from '../../database/connections/connections.js';
import { isStorable } from '../keys.js';
import type { PermissionsOptions } from '../permissions-options.js';
import type { Scope } from '../tables/catalogue.js';
import type { Store } from '../tables/store.js';
import { HolderType } from './holder-type.js';

/** Marks the classes that `Authorizable` makes. */
export const AUTHORIZABLE = Symbol('authorizable');

/** One holder, under its guard, in one team. */
export interface Holder extends Scope {
  readonly type: HolderType;
  readonly key: string;
}

interface Guarded {
  guardName?: unknown;
  getDefaultGuardName?(): unknown;
}

function lineage(type: unknown): AbstractClass[] {
  return typeof type === 'function' && type !== Function.prototype
    ? [type as AbstractClass, ...lineage(Object.getPrototypeOf(type))]
    : [];
}

export function notAHolder(name: string | undefined): PosternError {
  return new PosternError(
    'E_INVALID_HOLDER',
    `${name ?? 'This value'} cannot hold roles or permissions. Give an instance of an entity that a connection lists, with one primary column.`,
  );
}

/** Tells which stored type, key and guard an object has. */
export class HolderTypes {
  readonly #names = new Map<unknown, string>();
  readonly #byClass = new WeakMap<object, HolderType | null>();
  readonly #byEntity = new WeakMap<EntityMetadata, HolderType>();

  constructor(
    private readonly store: Store,
    { types = {} }: PermissionsOptions,
    readonly defaultGuard: string,
  ) {
    for (const [name, type] of Object.entries(types)) {
      if (typeof type !== 'function' || !isStorable(name) || this.#names.has(type)) {
        throw new PosternError(
          'E_PERMISSIONS_CONFIG',
          `types['${name}'] is not a class with one name. Write { 'App\\\\Models\\\\User': User }, and look for a circular import.`,
        );
      }
      this.#names.set(type, name);
    }
  }

  /** `null` for an object that cannot hold anything. */
  identify(object: object, team: string | null): MaybePromise<Holder | null> {
    return andThen(this.ofClass(object?.constructor), (type) => {
      if (!type) return null;
      const key = type.keyOf(object);
      if (key === undefined) throw type.unsaved();
      return { type, key, guard: this.guardOf(object.constructor, object), team };
    });
  }

  guardOf(type: object, instance?: object): string {
    const guard =
      (instance as Guarded | undefined)?.getDefaultGuardName?.() ??
      (type as Guarded).getDefaultGuardName?.() ??
      (type as Guarded).guardName ??
      this.defaultGuard;
    if (isStorable(guard)) return guard;
    throw new PosternError('E_INVALID_HOLDER', `The guard of ${(type as AbstractClass).name} is not a name. Give one.`);
  }

  ofClass(type: unknown): MaybePromise<HolderType | null> {
    if (typeof type !== 'function') return null;
    const known = this.#byClass.get(type);
    if (known !== undefined) return known;
    return this.#describe(lineage(type)).then((found) => (this.#byClass.set(type, found), found));
  }

  ofEntity(metadata: EntityMetadata, connection: Connection): HolderType | null {
    if (metadata.primaryColumns.length !== 1) return null;
    let type = this.#byEntity.get(metadata);
    if (!type) {
      // Entities that share a table share its keys. A subclass with a table of its own must not inherit the name.
      const root = metadata.parentEntityMetadata ?? metadata;
      const listed = this.#names.get(root.target);
      const classes = [root, ...root.childEntityMetadatas].flatMap(({ target }) => lineage(target));
      // Tables of one name in two schemas or on two connections must not share their grants.
      const { database, schema } = root.tableMetadataArgs;
      const table = [database, schema, metadata.tableName].filter(Boolean).join('.');
      const name = listed ?? (connection === this.store.connection ? table : `${connection.name}:${table}`);
      const declared = listed !== undefined || classes.some((each) => AUTHORIZABLE in each);
      this.#byEntity.set(metadata, (type = new HolderType(name, declared, connection, metadata)));
    }
    return type;
  }

  /** The types of every entity of the application. */
  async all(): Promise<HolderType[]> {
    const types: HolderType[] = [];
    for (const connection of this.store.db.connections.all) {
      const { source } = await connection.build();
      types.push(...source.entityMetadatas.flatMap((metadata) => this.ofEntity(metadata, connection) ?? []));
    }
    return types;
  }

  async #describe(classes: readonly AbstractClass[]): Promise<HolderType | null> {
    const { connections } = this.store.db;
    for (const type of classes) {
      const byPattern = connections.all.filter((each) => listedEntities(each).some((one) => typeof one !== 'function'));
      for (const connection of new Set([connections.of(type), ...byPattern])) {
        const { source } = await connection.build();
        if (source.hasMetadata(type)) return this.ofEntity(source.getMetadata(type), connection);
      }
      const name = this.#names.get(type);
      if (name !== undefined) return new HolderType(name, true, this.store.connection, undefined);
    }
    return null;
  }
}

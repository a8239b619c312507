import type { DataSource, EntityMetadata, EntityTarget, ObjectLiteral } from 'typeorm';

type Embedded = EntityMetadata['embeddeds'][number];

function isRecord(value: unknown): value is ObjectLiteral {
  return typeof value === 'object' && value !== null && !(value instanceof Promise);
}

/** No constructor runs, since its defaults would overwrite the columns that a partial save leaves out. */
function asInstance(value: ObjectLiteral, type: unknown): ObjectLiteral {
  if (typeof type !== 'function' || value instanceof type) return value;
  const prototype = Object.getPrototypeOf(value) as object | null;
  const isPlain = (!prototype || !Object.getPrototypeOf(prototype)) && Object.isExtensible(value);
  // TypeORM writes generated values into the object that it was given, so a plain one stays that object.
  return Object.setPrototypeOf(isPlain ? value : { ...value }, type.prototype as object) as ObjectLiteral;
}

/** Turns what is about to be saved into entity instances, which policies and hidden columns are found by. */
export class Instances {
  /** What was passed, without its relations. */
  readonly roots = new Map<ObjectLiteral, EntityMetadata>();
  readonly all = new Map<ObjectLiteral, EntityMetadata>();
  readonly #adopted = new Map<object, ObjectLiteral>();

  constructor(private readonly source: DataSource) {}

  adopt(given: unknown, target: EntityTarget<ObjectLiteral> | undefined): unknown {
    return each(given, (value) => {
      const type = target ?? (value.constructor as EntityTarget<ObjectLiteral>);
      if (!this.source.hasMetadata(type)) return value;
      const entity = this.#entity(value, this.source.getMetadata(type));
      this.roots.set(entity, this.all.get(entity)!);
      return entity;
    });
  }

  #entity(value: ObjectLiteral, declared: EntityMetadata): ObjectLiteral {
    const known = this.#adopted.get(value);
    if (known) return known;
    const metadata = declared.findInheritanceMetadata(value);
    const entity = asInstance(value, metadata.target);
    this.#adopted.set(value, entity);
    this.all.set(entity, metadata);
    for (const { type, transformer, embeddedMetadata, isVirtual, propertyName } of metadata.columns) {
      if (type !== 'bigint' || transformer || embeddedMetadata || isVirtual) continue;
      // As it will be when it is loaded, so that `post.userId === user.id` holds either way.
      const number: unknown = entity[propertyName];
      if (typeof number === 'bigint' || Number.isSafeInteger(number)) entity[propertyName] = String(number);
    }
    this.#members(
      entity,
      metadata.embeddeds,
      metadata.relations.filter((relation) => !relation.embeddedMetadata),
    );
    return entity;
  }

  #members(holder: ObjectLiteral, embeddeds: Embedded[], relations: EntityMetadata['relations']): void {
    const replace = (name: string, adopt: (value: ObjectLiteral) => ObjectLiteral): void => {
      const adopted = each(holder[name], adopt);
      if (adopted !== holder[name]) holder[name] = adopted;
    };
    for (const embedded of embeddeds) {
      replace(embedded.propertyName, (value) => {
        const instance = asInstance(value, embedded.type);
        this.#members(instance, embedded.embeddeds, embedded.relations);
        return instance;
      });
    }
    for (const relation of relations) {
      const { isLazy, propertyName, inverseEntityMetadata } = relation;
      const own = isLazy ? Object.getOwnPropertyDescriptor(holder, propertyName) : undefined;
      // Reading a lazy relation through its getter would load it.
      if (isLazy && own?.value === undefined) {
        // The class's getter reads from whichever data source was built last, which may be another application's.
        if (!own?.get) this.source.relationLoader.enableLazyLoad(relation, holder);
        continue;
      }
      replace(propertyName, (value) =>
        value instanceof Date || ArrayBuffer.isView(value) ? value : this.#entity(value, inverseEntityMetadata),
      );
      if (!isLazy) continue;
      // TypeORM saves a lazy relation only when it went through the setter.
      const value: unknown = holder[propertyName];
      this.source.relationLoader.enableLazyLoad(relation, holder);
      holder[propertyName] = value;
    }
  }
}

/** Maps a record or a list of them, and keeps the list itself when nothing in it changes. */
function each(given: unknown, adopt: (value: ObjectLiteral) => ObjectLiteral): unknown {
  if (!Array.isArray(given)) return isRecord(given) ? adopt(given) : given;
  const adopted = given.map((value: unknown) => (isRecord(value) ? adopt(value) : value));
  return adopted.every((value, index) => value === given[index]) ? given : adopted;
}

import type { DataSource, EntityMetadata, ObjectLiteral, Repository } from 'typeorm';
import type {
  UserConditions,
  UserId,
  UserProvider,
  UserSource,
  UserWithPassword,
} from '../../auth/users/user-provider.js';
import type { Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import type { RecordFinder } from '../../http/binding/record-source.js';
import { Database } from '../database.js';
import { sealHidden } from '../entities/hidden-values.js';
import { hide } from '../entities/hidden.decorator.js';
import { fitsColumn, keyReader, type Column } from '../lookup/key-value.js';
import {
  fingerprintText,
  missingColumn,
  noRowsIfMismatched,
  providerName,
  unknownCredential,
  type StoredUsersOptions,
} from './user-columns.js';

export type EntityUsersOptions<U> = StoredUsersOptions<U>;

const PASSWORD_PROPERTIES = ['password', 'passwordHash'];

function columnOf(metadata: EntityMetadata, option: string, property: string): Column {
  const column = metadata.findColumnWithPropertyPath(property);
  if (column) return column;
  const known = metadata.columns.map((each) => each.propertyPath);
  throw missingColumn(metadata.name, option, property, known);
}

class EntityUsers implements UserProvider {
  readonly #metadata: EntityMetadata;
  readonly #driver: DataSource['driver'];
  readonly #key: Column;
  readonly #password: Column | undefined;

  constructor(
    readonly name: string,
    private readonly repository: Repository<ObjectLiteral>,
    private readonly find: RecordFinder,
    private readonly fingerprint: Column | undefined,
    private readonly options: EntityUsersOptions<object>,
  ) {
    const metadata = (this.#metadata = repository.metadata);
    this.#driver = repository.manager.dataSource.driver;
    this.#key = metadata.primaryColumns[0]!;
    const password = options.password ?? PASSWORD_PROPERTIES.find((each) => metadata.findColumnWithPropertyPath(each));
    this.#password = password === undefined ? undefined : columnOf(metadata, 'password', password);
  }

  idOf(user: object): UserId {
    return this.#key.getEntityValue(user) as UserId;
  }

  owns(user: object): boolean {
    const prototype = Object.getPrototypeOf(user) as object | null;
    return user instanceof (this.#metadata.target as Class) || !prototype || !Object.getPrototypeOf(prototype);
  }

  findById(id: string): MaybePromise<object | null> {
    return this.find(id);
  }

  isActive(user: object): MaybePromise<boolean> {
    return this.options.active ? this.options.active(user) : true;
  }

  fingerprintOf(user: object): string | undefined {
    return fingerprintText(this.fingerprint?.getEntityValue(user));
  }

  /** The hash is read apart from the user, so that a `select: false` column stays off the entity. */
  async findByCredentials(conditions: UserConditions): Promise<UserWithPassword | null> {
    const password = this.#password ?? columnOf(this.#metadata, 'password', 'password');
    const query = this.repository
      .createQueryBuilder('account')
      .select(`account.${this.#key.propertyPath}`, 'id')
      .addSelect(`account.${password.propertyPath}`, 'hash')
      .cache(false)
      .limit(2);
    for (const [index, [property, given]] of Object.entries(conditions).entries()) {
      const column = this.#metadata.findColumnWithPropertyPath(property);
      if (!column || column === password) throw unknownCredential(this.#metadata.name, property);
      const value = this.#stored(column, given);
      if (value === undefined) return null;
      query.andWhere(`account.${column.propertyPath} = :value${index}`, { [`value${index}`]: value });
    }
    const [row, rival] = await query.getRawMany<{ id: unknown; hash: unknown }>().catch(noRowsIfMismatched);
    if (!row || rival) return null;
    const user = await this.find(String(this.#driver.prepareHydratedValue(row.id, this.#key)));
    return user && { user, passwordHash: this.#driver.prepareHydratedValue(row.hash, password) as string | null };
  }

  /** It is no edit of the user: it runs no listener, which might hash again, and keeps the version and update time. */
  async updatePasswordHash(user: object, next: string, previous: string): Promise<void> {
    const driver = this.#driver;
    const password = this.#password!;
    const values: ObjectLiteral = {};
    password.setEntityValue(values, next);
    for (const kept of [this.#metadata.versionColumn, this.#metadata.updateDateColumn])
      kept?.setEntityValue(values, () => driver.escape(kept.databaseName));
    const { affected } = await this.repository
      .createQueryBuilder()
      .update()
      .set(values)
      .where(`${driver.escape(this.#key.databaseName)} = :id AND ${driver.escape(password.databaseName)} = :previous`, {
        id: driver.preparePersistentValue(this.idOf(user), this.#key) as unknown,
        previous: driver.preparePersistentValue(previous, password) as unknown,
      })
      .callListeners(false)
      .execute();
    if (!affected || !password.isSelect) return;
    // A later save() would write the old hash back.
    password.setEntityValue(user, next);
    sealHidden(user, this.#metadata);
  }

  /** Values go by the column's type, since MariaDB finds nearly every text equal to 0 or false. */
  #stored(column: Column, given: string | number | boolean): unknown {
    const read = keyReader(column, undefined);
    const other = typeof given === 'boolean' ? Number(given) : given === 0 || given === 1 ? Boolean(given) : given;
    const value = read(String(given)) ?? read(String(other));
    const stored: unknown = value === undefined ? undefined : this.#driver.preparePersistentValue(value, column);
    return fitsColumn(column, stored) ? stored : undefined;
  }
}

/**
 * Users that are rows of an entity. It also keeps their password property out of responses.
 *
 * @example entityUsers(User, { active: (user) => !user.suspended })
 */
export function entityUsers<U extends object>(entity: Class<U>, options: EntityUsersOptions<U> = {}): UserSource {
  if (typeof entity !== 'function') {
    throw new PosternError(
      'E_INVALID_USER_PROVIDER',
      `entityUsers() was given ${typeof entity}. Give an entity class, or look for a circular file import.`,
    );
  }
  for (const property of options.password === undefined ? PASSWORD_PROPERTIES : [options.password])
    hide(entity, property);
  return {
    async create(module) {
      const db = await module.make(Database);
      const connection = db.connections.of(entity, options.connection).name;
      const repository = await db.repository<ObjectLiteral>(entity, connection);
      const { metadata } = repository;
      const { fingerprint: property = metadata.createDateColumn?.propertyPath } = options;
      const fingerprint = property ? columnOf(metadata, 'fingerprint', property) : undefined;
      const find = await db.finder(entity, { select: property ? [property] : [] }, connection);
      const name = providerName(metadata.tableName, { ...options, connection }, db.connections.default.name);
      return new EntityUsers(name, repository, find, fingerprint, options as EntityUsersOptions<object>);
    },
  };
}

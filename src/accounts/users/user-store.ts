import type { ObjectLiteral, Repository } from 'typeorm';
import { GuardRegistry } from '../../auth/guards/guard-registry.js';
import type { UserProvider } from '../../auth/users/user-provider.js';
import { Database } from '../../database/database.js';
import { failureOf } from '../../database/errors/constraint-errors.js';
import { retryDeadlock } from '../../database/sql.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountSettings } from '../account-settings.js';
import { normalizeEmail } from './email.js';
import { describeUserEntity, unfitUser, type UserEntity } from './user-entity.js';

export const EMAIL_TAKEN = 'This email address is already in use.';

type Fields = Record<string, unknown>;

/** Reads and writes the application's users. It is built on the first request that needs a user. */
export class UserStore {
  entity!: UserEntity;
  provider!: UserProvider;
  #repository!: Repository<ObjectLiteral>;

  constructor(
    private readonly settings: AccountSettings,
    private readonly registry: GuardRegistry,
    private readonly db: Database,
  ) {}

  static async open(settings: AccountSettings, registry: GuardRegistry, db: Database): Promise<UserStore> {
    const store = new UserStore(settings, registry, db);
    await store.#describe();
    return store;
  }

  get connection(): string {
    return this.db.connections.of(this.settings.options.user).name;
  }

  idOf(user: object): string {
    if (this.provider.owns?.(user) !== false) return String(this.provider.idOf(user));
    throw unfitUser(`This user is no ${this.settings.options.user.name}. Use a guard of AccountsModule's users.`);
  }

  emailOf(user: object): string {
    return String((user as Fields)[this.entity.email]);
  }

  nameOf(user: object): string {
    return String((this.entity.name && (user as Fields)[this.entity.name]) || this.emailOf(user));
  }

  /** Whether `guard` identifies the module's users, and not those of another table. */
  async serves(guard: string | undefined): Promise<boolean> {
    const users = guard === undefined ? undefined : this.registry.drivers.get(guard)?.users;
    return (await users?.provider())?.name === this.provider.name;
  }

  /** The active user with this id. */
  async find(id: string): Promise<object | null> {
    return this.registry.usersOf(this.settings.mainGuard).find(id);
  }

  /** The active user with this normalized address. */
  async findByEmail(email: string): Promise<object | null> {
    const user = (await this.provider.findByCredentials!({ [this.entity.email]: email }))?.user;
    return user && this.hasEmail(user, email) ? this.registry.usersOf(this.settings.mainGuard).ifActive(user) : null;
  }

  /** A collation that ignores accents finds more than the address that was asked for. */
  hasEmail(user: object, email: string): boolean {
    return normalizeEmail(this.emailOf(user)) === email;
  }

  async isTaken(email: string, except?: object): Promise<boolean> {
    const holder = await this.#repository.findOne({ where: { [this.entity.email]: email }, withDeleted: true });
    return holder !== null && (!except || this.idOf(holder) !== this.idOf(except));
  }

  async passwordHashOf(user: object): Promise<string | null> {
    return (await this.provider.findByCredentials!({ [this.entity.id]: this.idOf(user) }))?.passwordHash ?? null;
  }

  create(values: Fields): Promise<object> {
    const insert = (): Promise<object> => this.#repository.save(this.#repository.create(values));
    return this.#uniquely(values, () => (this.db.inTransaction(this.connection) ? insert() : retryDeadlock(insert)));
  }

  /** Writes only if the row still has the values in `expected`, and says whether it had. */
  async update(user: object, values: Fields, expected: Fields = {}): Promise<boolean> {
    const where = { ...expected, [this.entity.id]: this.provider.idOf(user) };
    const { affected } = await this.#uniquely(values, () => this.#repository.update(where, values));
    if (!affected) return false;
    const { [this.entity.password]: _hash, ...shown } = values;
    Object.assign(user, shown);
    return true;
  }

  /** Says whether the password was still `previous`. */
  replacePassword(user: object, hash: string, previous: string | null): Promise<boolean> {
    const { password } = this.entity;
    return this.update(user, { [password]: hash }, previous === null ? {} : { [password]: previous });
  }

  async remove(user: object): Promise<void> {
    // Removing takes the id off the object, which the caller still needs.
    const copy = await this.#repository.findOneBy({ [this.entity.id]: this.provider.idOf(user) });
    if (copy) await this.#repository.remove(copy);
  }

  /** The index has the last word, since two requests can both find an address free. */
  async #uniquely<T>(values: Fields, write: () => Promise<T>): Promise<T> {
    try {
      return await write();
    } catch (error) {
      const email = values[this.entity.email];
      if (typeof email !== 'string' || failureOf(error) !== 'unique') throw error;
      // After a failure PostgreSQL answers nothing more inside the transaction.
      const taken = this.db.inTransaction(this.connection) || (await this.isTaken(email));
      throw taken ? new ValidationException({ email: EMAIL_TAKEN }) : error;
    }
  }

  async #describe(): Promise<void> {
    const { options, guards, mainGuard } = this.settings;
    this.#repository = await this.db.repository<ObjectLiteral>(options.user);
    this.entity = describeUserEntity(this.#repository.metadata, options.fields);
    this.provider = await this.registry.usersOf(mainGuard).provider();
    const fits = this.provider.findByCredentials && this.provider.owns?.(this.#repository.create()) !== false;
    for (const guard of Object.values(guards)) {
      if (guard === undefined || (fits && (await this.serves(guard)))) continue;
      throw unfitUser(
        `The guard '${guard}' has other users than AccountsModule. Give it \`users: entityUsers(${options.user.name})\`.`,
      );
    }
  }
}

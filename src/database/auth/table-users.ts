import type { DataSource } from 'typeorm';
import type {
  UserConditions,
  UserId,
  UserProvider,
  UserSource,
  UserWithPassword,
} from '../../auth/users/user-provider.js';
import { andThen, isPromise, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import { Database } from '../database.js';
import type { Sql } from '../sql.js';
import {
  fingerprintText,
  missingColumn,
  noRowsIfMismatched,
  providerName,
  unknownCredential,
  type StoredUsersOptions,
} from './user-columns.js';

type Row = Record<string, unknown>;

export interface TableUsersOptions extends StoredUsersOptions<Row> {
  /** Default: `id`. */
  id?: string;
  /** A row where this is not null is no user. Default: `deleted_at`, if there is such a column. */
  deletedAt?: string | false;
  /** Columns that are not loaded, besides the password and Laravel's `remember_token` and `two_factor_*` secrets. */
  hidden?: readonly string[];
}

const SECRET_COLUMNS = ['password', 'remember_token', 'two_factor_secret', 'two_factor_recovery_codes'];

/** A row that knows its table, so that it is never taken for another table's user with the same id. */
class TableUser {
  [column: string]: unknown;
  readonly #table: string;

  constructor(table: string, row: Row) {
    this.#table = table;
    Object.assign(this, row);
  }

  static tableOf(user: object): string | undefined {
    return #table in user ? user.#table : undefined;
  }
}

class TableUsers implements UserProvider<Row> {
  readonly #id: string;
  readonly #fingerprint: string | undefined;
  readonly #quoted: string;
  readonly #columns: string;
  /** The start of a query, up to and including `WHERE`. */
  readonly #from: string;

  constructor(
    readonly name: string,
    private readonly table: string,
    /** Each column's type, by name. */
    private readonly types: ReadonlyMap<string, string>,
    private readonly database: { sql: Sql; source: DataSource },
    private readonly options: TableUsersOptions,
  ) {
    const { sql } = database;
    const optional = (option: 'fingerprint' | 'deletedAt', usual: string): string | undefined => {
      const column = options[option] ?? (types.has(usual) && usual);
      return column ? this.#column(option, column) : undefined;
    };
    this.#id = this.#column('id', options.id ?? 'id');
    this.#fingerprint = optional('fingerprint', 'created_at');
    const deletedAt = optional('deletedAt', 'deleted_at');
    const hidden = [
      ...SECRET_COLUMNS,
      ...(options.password === undefined ? [] : [this.#column('password', options.password)]),
      ...(options.hidden ?? []).map((column) => this.#column('hidden', column)),
    ];
    const shown = [...types.keys()].filter(
      (column) => !hidden.includes(column) || column === this.#id || column === this.#fingerprint,
    );
    this.#quoted = table
      .split('.')
      .map((part) => sql.quote(part))
      .join('.');
    this.#columns = shown.map((column) => sql.quote(column)).join(', ');
    this.#from = `FROM ${this.#quoted} WHERE ${deletedAt ? `${sql.quote(deletedAt)} IS NULL AND ` : ''}`;
  }

  idOf(user: Row): UserId {
    return user[this.#id] as UserId;
  }

  owns(user: object): boolean {
    const { source } = this.database;
    const entity = user.constructor && source.hasMetadata(user.constructor) && source.getMetadata(user.constructor);
    if (entity) return entity.tableName === this.table || entity.tablePath === this.table;
    return (TableUser.tableOf(user) ?? this.name) === this.name;
  }

  findById(id: string): MaybePromise<Row | null> {
    return andThen(this.#only(this.#columns, { [this.#id]: id }), (row) => row && new TableUser(this.name, row));
  }

  isActive(user: Row): MaybePromise<boolean> {
    return this.options.active ? this.options.active(user) : true;
  }

  fingerprintOf(user: Row): string | undefined {
    return this.#fingerprint && fingerprintText(user[this.#fingerprint]);
  }

  async findByCredentials(conditions: UserConditions): Promise<UserWithPassword<Row> | null> {
    const password = this.#passwordColumn();
    const unknown = Object.keys(conditions).find((key) => !this.types.has(key) || key === password);
    if (unknown !== undefined) throw unknownCredential(this.table, unknown);
    const found = await this.#only(`${this.#columns}, ${this.database.sql.quote(password)}`, conditions);
    if (!found) return null;
    const { [password]: hash, ...row } = found;
    return { user: new TableUser(this.name, row), passwordHash: hash as string | null };
  }

  async updatePasswordHash(user: Row, next: string, previous: string): Promise<void> {
    const { sql } = this.database;
    const [id, password] = [sql.quote(this.#id), sql.quote(this.#passwordColumn())];
    const update = `UPDATE ${this.#quoted} SET ${password} = ? WHERE ${id} = ? AND ${password} = ?`;
    await sql.run(update, [next, String(this.idOf(user)), previous]);
  }

  /** Values go as text, since MariaDB finds nearly every text equal to 0. It would also read 'x' as the number 0. */
  #only(columns: string, conditions: UserConditions): MaybePromise<Row | null> {
    const { sql } = this.database;
    const keys = Object.keys(conditions);
    const values = Object.values(conditions).map((value) => String(typeof value === 'boolean' ? Number(value) : value));
    const fits = (key: string, index: number): boolean =>
      !/^(tiny|small|medium|big)?int(eger|\d)?$/.test(this.types.get(key)!) || /^-?\d+$/.test(values[index]!);
    if (!keys.every(fits)) return null;
    const where = keys.map((key) => `${sql.quote(key)} = ?`).join(' AND ');
    const rows = sql.rows<Row>(`SELECT ${columns} ${this.#from}${where} LIMIT 2`, values);
    return andThen(isPromise(rows) ? (rows as Promise<Row[]>).catch(noRowsIfMismatched) : rows, (found: Row[]) =>
      found.length === 1 ? found[0]! : null,
    );
  }

  #passwordColumn(): string {
    return this.#column('password', this.options.password ?? 'password');
  }

  #column(option: string, name: string): string {
    if (this.types.has(name)) return name;
    throw missingColumn(`The table '${this.table}'`, option, name, this.types.keys());
  }
}

/** Users that are rows of a table with no entity. A user has the row's columns, without its secrets. */
export function tableUsers(table: string, options: TableUsersOptions = {}): UserSource {
  return {
    async create(module) {
      const db = await module.make(Database);
      const source = await db.connection(options.connection);
      const runner = source.createQueryRunner();
      const found = await runner.getTable(table).finally(() => runner.release());
      if (!found) {
        throw new PosternError(
          'E_INVALID_USER_PROVIDER',
          `There is no table '${table}' of users. Run the migrations, or correct the name.`,
        );
      }
      const types = new Map(found.columns.map(({ name, type }) => [name, type.toLowerCase()]));
      const name = providerName(table, options, db.connections.default.name);
      return new TableUsers(name, table, types, { sql: await db.sql(options.connection), source }, options);
    },
  };
}

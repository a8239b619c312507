import type { DataSource, EntityManager, EntityTarget, ObjectLiteral, Repository } from 'typeorm';
import { Inject, Injectable } from '../core/injection/decorators.js';
import type { Class } from '../core/injection/token.js';
import { Logger } from '../core/logging/logger.js';
import { andThen, type MaybePromise } from '../core/maybe-promise.js';
import type { RecordFinder } from '../http/binding/record-source.js';
import type { Connection } from './connections/connection.js';
import { Connections, unknownEntity } from './connections/connections.js';
import { DATABASE_OPTIONS, type DatabaseOptions } from './database-options.js';
import type { FinderQuery } from './lookup/finder.js';
import type { ModuleSchema } from './migrations/module-schema.js';
import { ModuleSchemas } from './migrations/module-schemas.js';
import { Sql } from './sql.js';
import type { ManagedRunner } from './transactions/runner.js';
import { TransactionScopes, uncommitted } from './transactions/scopes.js';

export interface TransactionOptions {
  connection?: string;
  /** Applies to the outermost transaction. SQLite is always serializable. */
  isolation?: 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';
}

/** The application's connections and transactions. */
@Injectable()
export class Database {
  /** @internal */
  readonly connections: Connections;
  readonly #scopes: TransactionScopes;
  readonly #schemas: ReadonlyMap<Connection, ModuleSchemas>;
  readonly #sql = new Map<Connection, Sql>();

  /** @internal */
  constructor(@Inject(DATABASE_OPTIONS) options: DatabaseOptions, logger: Logger) {
    this.#scopes = new TransactionScopes(logger);
    this.connections = new Connections(options, this.#scopes, logger);
    this.#schemas = new Map(this.connections.all.map((connection) => [connection, new ModuleSchemas(connection)]));
  }

  /** The data source, opened if it is not yet. */
  async connection(name?: string): Promise<DataSource> {
    return this.connections.named(name).open();
  }

  /** A manager that follows the current transaction, also when it is kept. */
  async manager(name?: string): Promise<EntityManager> {
    return (await this.connections.named(name).usable()).manager;
  }

  /** A repository that follows the current transaction, also when it is kept. */
  async repository<T extends ObjectLiteral>(entity: EntityTarget<T>, name?: string): Promise<Repository<T>> {
    const connection = this.connections.of(entity, name);
    const source = await connection.usable();
    if (!source.hasMetadata(entity)) throw unknownEntity(entity, connection);
    return source.getMetadata(entity).treeType ? source.getTreeRepository(entity) : source.getRepository(entity);
  }

  /** Commits when `work` returns and rolls back when it throws. Inside another transaction it is a savepoint. */
  async transaction<T>(work: (manager: EntityManager) => T | Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const { source } = await this.connections.named(options.connection).managed('A transaction');
    return (source.createQueryRunner() as ManagedRunner).transact(work, options.isolation, true);
  }

  /** Runs `callback` after the outermost commit, and never after a rollback. With no transaction open it runs at once. */
  async afterCommit(callback: () => unknown): Promise<void> {
    if (!this.#scopes.defer(callback)) await callback();
  }

  inTransaction(name?: string): boolean {
    const engine = this.connections.named(name).built?.backend?.engine;
    const found = engine && this.#scopes.find(engine);
    return found !== undefined && !found.left && uncommitted(found.transaction) !== undefined;
  }

  /** Runs `work` so that its writes stay, whatever becomes of the transactions around it. */
  outsideTransaction<T>(work: () => T): T {
    return this.#scopes.leave(work);
  }

  /** Tells the migrator about a module's tables. It does not connect. */
  declare(schema: ModuleSchema, connection?: string): void {
    this.schemas(connection).declared.set(schema.name, schema);
  }

  /** Creates a module's tables if they are missing. Call it before each use: after the first it costs nothing. */
  async install(schema: ModuleSchema, connection?: string): Promise<void> {
    await this.schemas(connection).install(schema);
  }

  /** @internal */
  schemas(connection?: string): ModuleSchemas {
    return this.#schemas.get(this.connections.named(connection))!;
  }

  /**
   * Portable raw SQL, with `schema` installed. It is synchronous after the first call, so call it for each use.
   * @internal
   */
  sql(name?: string, schema?: ModuleSchema): MaybePromise<Sql> {
    const connection = this.connections.named(name);
    return andThen(
      schema && this.#schemas.get(connection)!.install(schema),
      () => this.#sql.get(connection) ?? this.#createSql(connection),
    );
  }

  /**
   * A look-up by one key whose SQL is written once. Keep it. It does not connect until it is called.
   * @internal
   */
  async finder(entity: Class, query: FinderQuery = {}, name?: string): Promise<RecordFinder> {
    const { metadata } = await this.repository(entity, name);
    const { createFinder } = await import('./lookup/finder.js');
    return createFinder(this.connections.of(entity, name).built!, metadata, query);
  }

  /** @internal */
  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.connections.all.map((connection) => connection.close()));
  }

  async #createSql(connection: Connection): Promise<Sql> {
    const sql = new Sql((await connection.managed("The framework's database store")).backend);
    this.#sql.set(connection, sql);
    return sql;
  }
}

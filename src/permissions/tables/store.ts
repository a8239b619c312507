import { randomUUID } from 'node:crypto';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { PosternError } from '../../core/postern-error.js';
import type { Connection } from '../../database/connections/connection.js';
import type { Database } from '../../database/database.js';
import { withMigrationLock } from '../../database/migrations/migration-lock.js';
import type { PermissionsOptions, PermissionTableNames } from '../permissions-options.js';
import { Layout, type Clause } from './layout.js';
import { createPermissionTables, STATE, STATE_SCHEMA, tableNames } from './schema.js';

/** One application's tables, and the version that changes with every write to them. */
export class Store {
  readonly names: PermissionTableNames;
  readonly connection: Connection;
  /** `FROM` and `WHERE` of the version's row. */
  readonly versionRow: Clause;
  /** Told after each write, and again when the transaction around it commits. */
  onWrite: () => void = () => {};
  #layout?: Layout;

  constructor(
    readonly db: Database,
    private readonly options: PermissionsOptions,
  ) {
    this.names = tableNames(options);
    this.connection = db.connections.named(options.connection);
    this.versionRow = [`FROM "${STATE}" WHERE "scope" = ? AND "name" = 'version'`, [this.names.roles]];
    db.declare(STATE_SCHEMA, options.connection);
  }

  /** Also true in `outsideTransaction()`, where SQLite still shows what is not committed. */
  get nearTransaction(): boolean {
    const backend = this.connection.built?.backend;
    return backend?.scopes.find(backend.engine) !== undefined;
  }

  layout(): MaybePromise<Layout> {
    return this.#layout ?? this.#prepare();
  }

  /** `undefined` while a migration has yet to create the tables. */
  async layoutIfCreated(): Promise<Layout | undefined> {
    if (this.#layout) return this.#layout;
    const layout = await this.#inspect();
    return this.#missing(layout) ? undefined : this.#accept(layout);
  }

  version(): MaybePromise<string> {
    const [from, values] = this.versionRow;
    const rows = andThen(this.layout(), ({ sql }) => sql.rows<{ value: string }>(`SELECT "value" ${from}`, values));
    return andThen(rows, ([row]) => row?.value ?? '');
  }

  /**
   * Runs `work` in one transaction with a change of the version. That comes first, so its row lock puts writers in
   * line. A version is random, since a counter would repeat after a rollback and revive what was read under it.
   */
  async write<T>(work: (layout: Layout) => MaybePromise<T>): Promise<T> {
    const layout = await this.layout();
    const change = async (): Promise<T> => {
      const row = { scope: this.names.roles, name: 'version', value: randomUUID() };
      await layout.sql.upsert(STATE, row, ['scope', 'name']);
      return work(layout);
    };
    const result = await this.db.transaction(change, { connection: this.connection.name }).finally(this.onWrite);
    await this.db.afterCommit(this.onWrite);
    return result;
  }

  async #inspect(): Promise<Layout> {
    return Layout.read(await this.db.sql(this.connection.name), this.names);
  }

  #missing(layout: Layout): string | undefined {
    return Object.values(this.names).find((table) => !layout.has(table));
  }

  async #prepare(): Promise<Layout> {
    let layout = await this.#inspect();
    if (this.#missing(layout) && this.connection.options.synchronize) {
      await withMigrationLock(await this.connection.managed('PermissionsModule'), async (runner) => {
        if (!(await runner.hasTable(this.names.roles))) await createPermissionTables(runner, this.options);
      });
      layout = await this.#inspect();
    }
    const missing = this.#missing(layout);
    if (missing) throw unfit(`The table ${missing} does not exist. Call createPermissionTables() in a migration.`);
    return this.#accept(layout);
  }

  async #accept(layout: Layout): Promise<Layout> {
    const { roles, permissions, modelHasRoles, modelHasPermissions } = this.names;
    const teamless = [roles, modelHasRoles, modelHasPermissions].find((table) => !layout.has(table, 'team_id'));
    if (this.options.teams && teamless)
      throw unfit(`Teams are on, but ${teamless} has no team_id. Create the tables with { teams: true }.`);
    const foreign = [roles, permissions].find((table) => layout.kind(table, 'id') !== 'integer');
    if (foreign) throw unfit(`${foreign} has no integer id. Name other tables under \`tables\`.`);
    if (!layout.has(STATE)) await this.db.install(STATE_SCHEMA, this.connection.name);
    return (this.#layout = layout);
  }
}

function unfit(problem: string): PosternError {
  return new PosternError('E_PERMISSION_TABLES', problem);
}

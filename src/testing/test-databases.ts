import type { DataSourceOptions } from 'typeorm';
import type { Provider } from '../core/injection/provider.js';
import { Logger } from '../core/logging/logger.js';
import { databaseUrl } from '../database/connections/database-url.js';
import { DATABASE_OPTIONS, type DatabaseOptions } from '../database/database-options.js';
import { Database } from '../database/database.js';
import { Migrator } from '../database/migrations/migrator.js';
import { createScratchDatabase, type ScratchDatabase } from './scratch-database.js';

/** A list of what to keep, since drivers have too many ways to name a real database for a list of what to drop. */
const KEPT_OPTIONS = new Set([
  ...['entities', 'subscribers', 'namingStrategy', 'entityPrefix', 'entitySkipConstructor', 'synchronize'],
  ...['migrations', 'migrationsTableName', 'migrationsTransactionMode', 'metadataTableName'],
  ...['relationLoadStrategy', 'isolateWhereStatements', 'invalidWhereValuesBehavior', 'typename'],
  ...['logging', 'logger', 'maxQueryExecutionTime', 'poolSize'],
  ...['uuidExtension', 'installExtensions', 'parseInt8', 'charset', 'supportBigNumbers', 'bigNumberStrings'],
]);

function redirected(real: DataSourceOptions, url: string): DataSourceOptions {
  const options = {
    synchronize: Object.keys(real.migrations ?? []).length === 0,
    ...Object.fromEntries(Object.entries(real).filter(([name]) => KEPT_OPTIONS.has(name))),
    ...databaseUrl(url),
  };
  if (options.type !== 'better-sqlite3') return options;
  return {
    ...options,
    prepareDatabase(native: { pragma(source: string): unknown }) {
      // The file need not survive a power cut.
      native.pragma('synchronous = OFF');
      return real.type === 'better-sqlite3' ? real.prepareDatabase?.(native) : undefined;
    },
  };
}

/** Gives each connection of one application a database of its own. */
export class TestDatabases {
  /** Replaces the service, so that it holds however the application comes by its connections' options. */
  readonly provider: Provider = {
    provide: Database,
    inject: [DATABASE_OPTIONS, Logger],
    useFactory: async (options: DatabaseOptions, logger: Logger) =>
      (this.#database = new Database({ ...options, connections: await this.#redirect(options) }, logger)),
  };
  readonly #made: ScratchDatabase[];
  #database?: Database;

  private constructor(
    private readonly server: string,
    /** That of the default connection. */
    readonly main: ScratchDatabase,
  ) {
    this.#made = [main];
  }

  static async create(server: string): Promise<TestDatabases> {
    return new TestDatabases(server, await createScratchDatabase(server));
  }

  async migrate(): Promise<void> {
    const database = this.#database;
    if (!database) return;
    for (const { name } of database.connections.all) await new Migrator(database).run({ connection: name });
  }

  async drop(): Promise<void> {
    await Promise.all(this.#made.splice(0).map((database) => database.drop()));
  }

  async #redirect({ connections, default: preferred }: DatabaseOptions): Promise<DatabaseOptions['connections']> {
    const entries: [string, DataSourceOptions][] = [];
    for (const [name, real] of Object.entries(connections ?? {})) {
      const isDefault = preferred === undefined ? entries.length === 0 : name === preferred;
      const scratch = isDefault ? this.main : await createScratchDatabase(this.server);
      if (!isDefault) this.#made.push(scratch);
      entries.push([name, redirected(real, scratch.url)]);
    }
    return Object.fromEntries(entries);
  }
}

import { DataSource, DriverPackageNotInstalledError, type DataSourceOptions } from 'typeorm';
import type { Logger } from '../../core/logging/logger.js';
import { PosternError } from '../../core/postern-error.js';
import type { Engine } from '../engines/engine.js';
import { useMillisecondColumns, useMillisecondStamps } from '../engines/milliseconds.js';
import { MysqlEngine, mysqlOptions } from '../engines/mysql.js';
import { PostgresEngine, postgresOptions } from '../engines/postgres.js';
import { SqliteEngine, sqliteOptions } from '../engines/sqlite.js';
import { guardHiddenValues } from '../entities/hidden-values.js';
import { guardLazyRelations } from '../entities/lazy-relations.js';
import { manageEntities } from '../entities/manager.js';
import { guardVersions } from '../entities/versions.js';
import { databaseUnavailable } from '../errors/unavailable.js';
import { runMigrations } from '../migrations/application-migrations.js';
import { manageRunners } from '../transactions/runner.js';
import type { TransactionScopes } from '../transactions/scopes.js';
import type { Backend } from '../transactions/session.js';

export interface SourceSettings {
  logger: Logger;
  scopes: TransactionScopes;
  timeout: number;
  slowQuery: number | undefined;
}

export interface Built {
  source: DataSource;
  /** Missing for the drivers that are passed through as they are. */
  backend?: Backend;
}

function construct(options: DataSourceOptions): DataSource {
  try {
    return new DataSource(options);
  } catch (cause) {
    if (!(cause instanceof DriverPackageNotInstalledError)) throw cause;
    const name = /npm install ([^\s"]+)/.exec(cause.message)?.[1] ?? options.type;
    throw new PosternError(
      'E_MISSING_DEPENDENCY',
      `A ${options.type} connection needs ${name}. Run: npm install ${name}`,
      { cause },
    );
  }
}

function withEngine(options: DataSourceOptions, timeout: number): [DataSource, Engine?] {
  const pair = (
    source: DataSource,
    Type: new (source: DataSource, timeout: number) => Engine,
    wait = timeout,
  ): [DataSource, Engine] => [source, new Type(source, wait)];
  switch (options.type) {
    case 'better-sqlite3':
      return pair(construct(sqliteOptions(options)), SqliteEngine, options.timeout);
    case 'postgres':
      return pair(construct(postgresOptions(options, timeout)), PostgresEngine, options.connectTimeoutMS || undefined);
    case 'mysql':
    case 'mariadb':
      return pair(construct(mysqlOptions(options, timeout)), MysqlEngine, options.connectTimeout || undefined);
    default:
      return [construct(options)];
  }
}

/** Makes a data source that knows its entities but has not connected. Its first query calls `opening.ready`. */
export async function buildDataSource(
  options: DataSourceOptions,
  settings: SourceSettings,
  opening: Pick<Backend, 'isOpen' | 'ready'> & { installed: Set<string> },
): Promise<Built> {
  const { logger, scopes, timeout, slowQuery } = settings;
  const [source, engine] = withEngine({ maxQueryExecutionTime: slowQuery, ...options }, timeout);
  if (slowQuery !== undefined && !options.logger) {
    // TypeORM's own line holds the parameters.
    source.logger.logQuerySlow = (time, sql) =>
      logger.warn({ sql: withoutNumbers(sql), duration_ms: Math.round(time) }, 'A query was slow');
  }

  if (engine) useMillisecondStamps(source, engine.dialect);
  guardLazyRelations(source);
  const metadata = source as unknown as { buildMetadatas(): Promise<void> };
  await metadata.buildMetadatas();
  // Repositories and query builders hold this metadata by the time that initialize() would replace it.
  metadata.buildMetadatas = async () => {};
  guardHiddenValues(source);
  if (!engine) {
    const connect = source.driver.connect.bind(source.driver);
    source.driver.connect = () => connect().catch((error: unknown) => Promise.reject(databaseUnavailable(error)));
    return { source };
  }

  const backend: Backend = {
    engine,
    scopes,
    ready: () => opening.ready(),
    get isOpen() {
      return opening.isOpen;
    },
  };
  useMillisecondColumns(source, engine.dialect);
  const drop = source.dropDatabase.bind(source);
  source.dropDatabase = () => drop().finally(() => opening.installed.clear());
  guardVersions(source);
  manageEntities(source);
  manageRunners(source, backend);
  source.runMigrations = (runOptions) => runMigrations({ source, backend }, runOptions);
  return { source, backend };
}

/** TypeORM writes numeric parameters into SQLite's statements. */
function withoutNumbers(sql: string): string {
  return sql.replace(/(?<![\w$"`])\d+(\.\d+)?(?![\w"`])/g, '?');
}

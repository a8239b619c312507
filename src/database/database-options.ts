import type { DataSourceOptions } from 'typeorm';
import type { Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';

export interface DatabaseOptions {
  /** The connection to use where none is named. It can be left out when there is only one. */
  default?: string;
  /** TypeORM's own options, by name. */
  connections: Readonly<Record<string, DataSourceOptions>>;
  /** Connections to open at boot, along with those in `DB_PRELOAD`. The boot fails if one does. */
  preload?: readonly string[];
  /** How long to wait for a connection, or for SQLite's write lock, before giving 503. Default: 5 seconds. */
  timeout?: Duration;
  /** Logs a warning with the SQL, but not its parameters, for each query that takes longer. */
  slowQuery?: Duration;
}

export const DATABASE_OPTIONS = new InjectionToken<DatabaseOptions>('DATABASE_OPTIONS');

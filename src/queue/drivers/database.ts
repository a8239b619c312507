import { PosternError } from '../../core/postern-error.js';
import { Database } from '../../database/database.js';
import type { QueueDriver } from '../queue-backend.js';
import { DatabaseBackend } from './database-backend.js';
import { JOBS_SCHEMA } from './database-schema.js';

export interface DatabaseQueueOptions {
  /** Default: the default connection. */
  connection?: string;
}

/** Keeps jobs in the table `postern_jobs`. */
export function databaseQueue(options: DatabaseQueueOptions = {}): QueueDriver {
  const driver: QueueDriver = async (module) => {
    if (module.has(Database)) return new DatabaseBackend(await module.make(Database), options.connection);
    throw new PosternError('E_QUEUE_NO_DATABASE', 'databaseQueue() needs a database. Import DatabaseModule.forRoot().');
  };
  // So that migrating makes the table, for a server whose database user may not.
  driver.declare = async (module) => {
    if (module.has(Database)) (await module.make(Database)).declare(JOBS_SCHEMA, options.connection);
  };
  return driver;
}

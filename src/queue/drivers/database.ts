import { PosternError } from '../../core/postern-error.js';
import { Database } from '../../database/database.js';
import type { QueueDriver } from '../queue-backend.js';
import { DatabaseBackend } from './database-backend.js';

export interface DatabaseQueueOptions {
  /** Default: the default connection. */
  connection?: string;
}

/** Keeps jobs in the table `postern_jobs`. */
export function databaseQueue(options: DatabaseQueueOptions = {}): QueueDriver {
  return async (module) => {
    if (module.has(Database)) return new DatabaseBackend(await module.make(Database), options.connection);
    throw new PosternError('E_QUEUE_NO_DATABASE', 'databaseQueue() needs a database. Import DatabaseModule.forRoot().');
  };
}

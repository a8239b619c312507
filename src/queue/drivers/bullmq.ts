import { checkRedisOptions, type RedisOptions } from '../../redis/redis-options.js';
import type { QueueDriver } from '../queue-backend.js';

/** Keeps jobs in Redis, through BullMQ. It needs the `bullmq` and `ioredis` packages. */
export function bullmqQueue(options: RedisOptions = {}): QueueDriver {
  checkRedisOptions(options);
  return async (module) => (await import('./bullmq-backend.js')).BullmqBackend.create(module, options);
}

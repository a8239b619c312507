import { toMilliseconds, type Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';
import { checkQueueName, LONGEST_TIMER, positiveInteger, timerDuration } from './option-checks.js';
import type { QueueDriver } from './queue-backend.js';

export interface WorkerOptions {
  /** The queues to work on, the most urgent first. Default: all of them. */
  queues?: readonly string[];
  /** How many jobs run at once. Default: 1. */
  concurrency?: number;
  /** How often an idle worker looks for jobs. Default: 1 second. */
  pollInterval?: Duration;
  /** How long a job stays with a worker that has gone silent. Default: 30 seconds. */
  lease?: Duration;
}

export interface QueueOptions {
  /** Default: `syncQueue()`. */
  driver?: QueueDriver;
  /** The defaults of every worker of the application. */
  worker?: WorkerOptions;
  /** Starts a worker when the application listens, so that one process does both. */
  workInServer?: boolean;
  /** How long stopping waits for running jobs before it aborts them. Default: 30 seconds. */
  shutdownTimeout?: Duration;
}

export const QUEUE_OPTIONS = new InjectionToken<QueueOptions>('QUEUE_OPTIONS');

export interface WorkerSettings {
  queues: readonly string[] | undefined;
  concurrency: number;
  pollInterval: number;
  lease: number;
}

export function workerSettings({ worker = {} }: QueueOptions, own: WorkerOptions = {}): WorkerSettings {
  const queues = own.queues ?? worker.queues;
  if (queues && (!Array.isArray(queues) || queues.length === 0)) {
    throw new PosternError(
      'E_INVALID_QUEUE_OPTIONS',
      "The worker's queues must be a list of one name or more. Leave it out to work on every queue.",
    );
  }
  return {
    queues: queues?.map(checkQueueName),
    concurrency: positiveInteger(own.concurrency ?? worker.concurrency ?? 1, "The worker's concurrency"),
    pollInterval: timerDuration(own.pollInterval ?? worker.pollInterval ?? '1s', "The worker's pollInterval"),
    lease: timerDuration(own.lease ?? worker.lease ?? '30s', "The worker's lease"),
  };
}

export function shutdownTimeoutOf({ shutdownTimeout = '30s' }: QueueOptions): number {
  return Math.min(toMilliseconds(shutdownTimeout, "The queue's shutdownTimeout"), LONGEST_TIMER);
}

export function checkQueueOptions(options: QueueOptions): void {
  if (options.driver !== undefined && typeof options.driver !== 'function') {
    throw new PosternError(
      'E_INVALID_QUEUE_OPTIONS',
      "The queue's driver must be syncQueue(), databaseQueue() or bullmqQueue(), imported from 'postern/queue'.",
    );
  }
  workerSettings(options);
  shutdownTimeoutOf(options);
}

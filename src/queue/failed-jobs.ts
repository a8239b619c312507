import { Inject, Injectable } from '../core/injection/decorators.js';
import { JobBodies } from './job-bodies.js';
import { positiveInteger } from './option-checks.js';
import { QUEUE_BACKEND, type QueueBackend } from './queue-backend.js';
import { QueueWorker } from './queue-worker.js';

export interface FailedJob {
  id: string;
  name: string;
  queue: string;
  /** `undefined` when it is encrypted or cannot be read. */
  payload: unknown;
  /** The last error, with its stack. */
  error: string;
  failedAt: Date;
}

const ID = /^[0-9a-f-]{36}$/;

/** The jobs that have no attempt left. They stay until they are retried or forgotten. */
@Injectable()
export class FailedJobs {
  readonly #backend: QueueBackend;
  readonly #bodies: JobBodies;
  readonly #worker: QueueWorker;

  /** @internal */
  constructor(@Inject(QUEUE_BACKEND) backend: QueueBackend, bodies: JobBodies, worker: QueueWorker) {
    this.#backend = backend;
    this.#bodies = bodies;
    this.#worker = worker;
  }

  /** The latest first, 100 by default. */
  async list({ limit = 100 }: { limit?: number } = {}): Promise<FailedJob[]> {
    const failures = await this.#backend.failures(positiveInteger(limit, 'The limit'));
    return failures.map(({ id, name, queue, body, error, failedAt }) => ({
      id,
      name,
      queue,
      payload: this.#bodies.peek(body),
      error,
      failedAt: new Date(failedAt),
    }));
  }

  /** Puts the job back with all its attempts, and says whether such a failed job existed. */
  async retry(id: string): Promise<boolean> {
    const found = ID.test(id) && (await this.#backend.retry(id));
    if (found) this.#worker.wake();
    return found;
  }

  /** Retries the jobs that have failed so far, the earliest first, and counts them. */
  async retryAll(): Promise<number> {
    let count = 0;
    for (const id of await this.#backend.failedIds()) if (await this.retry(id)) count++;
    return count;
  }

  /** Deletes the job, and says whether such a failed job existed. */
  async forget(id: string): Promise<boolean> {
    return ID.test(id) && this.#backend.forget(id);
  }
}

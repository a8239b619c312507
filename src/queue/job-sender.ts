import { Inject, Injectable, Optional } from '../core/injection/decorators.js';
import { PosternError } from '../core/postern-error.js';
import { Database } from '../database/database.js';
import { QUEUE_BACKEND, type QueueBackend, type StoredJob } from './queue-backend.js';
import { QueueWorker } from './queue-worker.js';

/** Hands a job to the backend at the moment that the transactions around the caller allow. */
@Injectable()
export class JobSender {
  constructor(
    @Inject(QUEUE_BACKEND) private readonly backend: QueueBackend,
    private readonly worker: QueueWorker,
    @Optional() @Inject(Database) private readonly database?: Database,
  ) {}

  async send(job: StoredJob, delay: number, afterCommit: boolean): Promise<void> {
    const { database } = this;
    const open = database?.connections.all.filter(({ name }) => database.inTransaction(name)) ?? [];
    if (!database || open.length === 0) return this.#push(job, delay, false);
    if (!afterCommit) return database.outsideTransaction(() => this.#push(job, delay, true));

    if (open.every(({ name }) => name === this.backend.connection)) {
      // Saved with the data or not at all, so no crash can come between the commit and the job.
      await this.backend.push(job, delay, true);
      return database.afterCommit(() => this.worker.wake());
    }
    const dueAt = Date.now() + delay;
    // The database logs what a callback throws. The caller is not told, lest it repeat a transaction that has committed.
    return database.afterCommit(() =>
      this.#push(job, Math.max(dueAt - Date.now(), 0), false).catch((cause: unknown) => {
        const message = `A transaction committed, but its job '${job.name}' (${job.id}) could not be sent. Dispatch it again, or use databaseQueue(), which saves the two together.`;
        throw new PosternError('E_JOB_NOT_SENT', message, { cause });
      }),
    );
  }

  async #push(job: StoredJob, delay: number, inTransaction: boolean): Promise<void> {
    await this.backend.push(job, delay, inTransaction);
    this.worker.wake();
  }
}

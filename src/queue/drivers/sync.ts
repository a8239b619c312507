import { detached } from '../../core/context/frame.js';
import { Environment } from '../../core/config/environment.js';
import { Logger } from '../../core/logging/logger.js';
import { JobRunner } from '../job-runner.js';
import { LONGEST_TIMER } from '../option-checks.js';
import type { QueueDriver, StoredJob } from '../queue-backend.js';
import { MemoryBackend, type MemoryEntry } from './memory-backend.js';

class SyncBackend extends MemoryBackend {
  readonly #timers = new Set<NodeJS.Timeout>();
  #closing = false;

  constructor(
    private readonly runner: JobRunner,
    private readonly logger: Logger,
  ) {
    super();
  }

  override async push(job: StoredJob, delay: number, inTransaction: boolean): Promise<void> {
    await super.push(job, delay, inTransaction);
    const entry = this.entries.get(job.id);
    if (!entry) return;
    // A job that waits for the caller's locks cannot be awaited by the caller.
    if (inTransaction) void this.#runWhenDue(entry);
    else await this.#runWhenDue(entry);
  }

  beforeApplicationShutdown(): void {
    this.#closing = true;
    for (const timer of this.#timers) clearTimeout(timer);
  }

  onApplicationShutdown(): void {
    if (this.entries.size === 0) return;
    const jobs = [...new Set([...this.entries.values()].map(({ job }) => job.name))];
    this.logger.warn({ jobs, count: this.entries.size }, 'Jobs that were waiting in the sync queue are lost');
  }

  protected override released(entry: MemoryEntry): void {
    this.#runLater(entry);
  }

  async #runWhenDue(entry: MemoryEntry): Promise<void> {
    // A worker's drain() may have come first.
    if (entry.reserved || this.entries.get(entry.job.id) !== entry) return;
    if (entry.dueAt > Date.now()) this.#runLater(entry);
    else await this.runner.run(this.take(entry), LONGEST_TIMER);
  }

  #runLater(entry: MemoryEntry): void {
    if (this.#closing) return;
    const wait = Math.min(Math.max(entry.dueAt - Date.now(), 0), LONGEST_TIMER);
    const timer: NodeJS.Timeout = detached(() =>
      setTimeout(() => {
        this.#timers.delete(timer);
        void this.#runWhenDue(entry);
      }, wait),
    );
    this.#timers.add(timer.unref());
  }
}

/** Runs a job during `dispatch()`. Delays and retries wait in memory, and are lost when the process ends. */
export function syncQueue(): QueueDriver {
  return async (module) => {
    const logger = await module.make(Logger);
    if ((await module.make(Environment)).isProduction) {
      logger.warn(
        'Jobs run inside dispatch(), and a restart loses those that are delayed or failed. Give QueueModule databaseQueue() or bullmqQueue().',
      );
    }
    return new SyncBackend(await module.make(JobRunner), logger);
  };
}

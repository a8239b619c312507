import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from '../core/logging/logger.js';
import type { JobRunner } from './job-runner.js';
import type { QueueBackend, Reservation } from './queue-backend.js';
import type { WorkerSettings } from './queue-options.js';

const OUTAGE_REMINDER = 60_000;

/** Keeps up to `concurrency` jobs running. */
export class WorkLoop {
  readonly #running = new Set<Promise<void>>();
  #stopped = false;
  /** Whether a job was dispatched or has ended since the last look at the backend began. */
  #woken = false;
  #endPause?: () => void;
  #outageLoggedAt?: number;

  constructor(
    private readonly backend: QueueBackend,
    private readonly runner: JobRunner,
    private readonly logger: Logger,
    private readonly settings: WorkerSettings,
  ) {}

  /** Resolves to the number of attempts. With `untilIdle`, a backend that is down ends it with that error. */
  async run(untilIdle: boolean): Promise<number> {
    const { queues, lease, concurrency } = this.settings;
    let attempts = 0;
    try {
      while (!this.#stopped) {
        this.#woken = false;
        if (this.#running.size < concurrency) {
          const reservation = await (untilIdle ? this.backend.reserve(queues, lease) : this.#reservePatiently());
          if (reservation) {
            if (await this.#begin(reservation)) attempts++;
            continue;
          }
        }
        if (this.#woken) continue;
        if (untilIdle && this.#running.size === 0) break;
        await this.#pause();
      }
    } finally {
      await Promise.all(this.#running);
    }
    return attempts;
  }

  wake(): void {
    this.#woken = true;
    this.#endPause?.();
  }

  stop(): void {
    this.#stopped = true;
    this.wake();
  }

  async #begin(reservation: Reservation): Promise<boolean> {
    if (this.#stopped) {
      // If this fails too, the lease runs out and frees the job.
      await reservation.release(0, false).catch(() => {});
      return false;
    }
    const running = this.runner.run(reservation, this.settings.lease).finally(() => {
      this.#running.delete(running);
      this.wake();
    });
    this.#running.add(running);
    // SQLite answers without leaving the microtask queue, so a backlog would starve requests, timers and signals.
    await nextTurn();
    return true;
  }

  async #reservePatiently(): Promise<Reservation | undefined> {
    try {
      const reservation = await this.backend.reserve(this.settings.queues, this.settings.lease);
      if (this.#outageLoggedAt) this.logger.info('The queue can be reached again');
      this.#outageLoggedAt = undefined;
      return reservation;
    } catch (error) {
      if (Date.now() - (this.#outageLoggedAt ?? 0) >= OUTAGE_REMINDER) {
        this.#outageLoggedAt = Date.now();
        this.logger.error({ err: error }, 'The queue cannot be reached, and the worker keeps trying');
      }
      return undefined;
    }
  }

  #pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.settings.pollInterval);
      this.#endPause = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../core/logging/logger.js';
import { PosternError } from '../core/postern-error.js';
import type { Reservation } from './queue-backend.js';

const RETRY_INTERVAL = 200;

/** Keeps a reservation alive while its job runs, and records the outcome even across a short outage. */
export class Lease {
  readonly #lost = new AbortController();
  /** Aborts when the job has passed to another worker. */
  readonly lost: AbortSignal = this.#lost.signal;
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly reservation: Reservation,
    private readonly duration: number,
    private readonly logger: Logger,
  ) {
    this.#scheduleRenewal();
  }

  /** Tries `record` until it works. After a whole lease, or at `giveUp`, the job is left to run again. */
  async settle<T>(record: () => Promise<T>, giveUp: AbortSignal): Promise<T | undefined> {
    const deadline = Date.now() + this.duration;
    for (;;) {
      try {
        return await record();
      } catch (error) {
        if (giveUp.aborted || Date.now() >= deadline) {
          this.logger.error({ err: error }, "A job's outcome could not be recorded, so it will run again");
          return undefined;
        }
        await sleep(RETRY_INTERVAL);
      }
    }
  }

  end(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #scheduleRenewal(): void {
    // At a quarter of the lease, two renewals in a row can fail without harm.
    this.#timer = setTimeout(() => void this.#renew(), this.duration / 4).unref();
  }

  async #renew(): Promise<void> {
    const held = await this.reservation.renew().catch((error: unknown) => {
      this.logger.warn({ err: error }, "A job's lease could not be renewed");
      return true;
    });
    if (!this.#timer) return;
    if (held) return this.#scheduleRenewal();
    this.#lost.abort(
      new PosternError(
        'E_JOB_LEASE_LOST',
        "The job's lease ran out, so another worker runs it. Do not block the event loop, or give the worker a longer lease.",
      ),
    );
  }
}

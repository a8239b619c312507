import { inspect, types } from 'node:util';
import type { Kernel } from '../core/kernel.js';
import type { Logger } from '../core/logging/logger.js';
import { redactText } from '../core/logging/redact.js';
import { PosternError } from '../core/postern-error.js';
import { runAbortable } from './abortable.js';
import type { JobBodies } from './job-bodies.js';
import type { JobRegistry, RegisteredJob } from './job-registry.js';
import { UnrecoverableError, type JobHandler } from './job.js';
import { Lease } from './lease.js';
import type { Reservation } from './queue-backend.js';

const MAX_INTERRUPTIONS = 3;
const FOREIGN_RETRY = 60_000;
const FOREIGN_PATIENCE = 24 * 60 * 60_000;
const MAX_ERROR_LENGTH = 8000;

interface Services {
  kernel: Kernel;
  registry: JobRegistry;
  bodies: JobBodies;
}

function asError(thrown: unknown): Error {
  if (thrown instanceof Error || types.isNativeError(thrown)) return thrown;
  return new Error(typeof thrown === 'string' ? thrown : inspect(thrown));
}

/** Leaves out an error's other properties, where drivers put the values of a failed query. */
function describe(error: Error): string {
  const { cause } = error;
  const stack = String(error.stack ?? '');
  const own = stack.includes(error.message) && stack ? stack : `${error.name}: ${error.message}`;
  const text = types.isNativeError(cause) ? `${own}\nCaused by: ${cause.message}` : own;
  // PostgreSQL cannot store a NUL.
  return redactText(text.slice(0, MAX_ERROR_LENGTH)).replaceAll('\0', '');
}

/** Takes one reserved job to its outcome: done, put back, or failed. */
export class JobAttempt {
  readonly #logger: Logger;
  readonly #lease: Lease;

  constructor(
    private readonly services: Services,
    private readonly reservation: Reservation,
    lease: number,
    private readonly stopping: AbortSignal,
  ) {
    const { id, name, queue, failures } = reservation;
    this.#logger = services.kernel.logger.child({ job: name, job_id: id, queue, attempt: failures + 1 });
    this.#lease = new Lease(reservation, lease, this.#logger);
  }

  async run(): Promise<void> {
    try {
      const job = await this.#open().catch((error: unknown) => this.#leaveForOthers(asError(error)));
      if (job) await this.#attempt(job);
    } finally {
      this.#lease.end();
    }
  }

  async #open(): Promise<RegisteredJob> {
    const { name, body } = this.reservation;
    const job = await this.services.registry.find(name);
    if (!job) {
      throw new PosternError(
        'E_JOB_UNKNOWN',
        `No job of this process is named ${JSON.stringify(name)}. Add its class to a module's providers, and restart the worker.`,
      );
    }
    await this.services.bodies.read(body);
    return job;
  }

  async #attempt(job: RegisteredJob): Promise<void> {
    const { id, queue, failures, interruptions } = this.reservation;
    if (interruptions >= MAX_INTERRUPTIONS) {
      const message = `A worker died ${interruptions} times while it ran this job. Look for a crash or a lack of memory, then retry the job.`;
      return this.#fail(new PosternError('E_JOB_ABANDONED', message), job);
    }
    try {
      await this.#call(job, [this.stopping, this.#lease.lost], (handler, payload, signal) =>
        handler.handle(payload, { id, queue, attempt: failures + 1, signal }),
      );
    } catch (error) {
      return this.#recover(asError(error), job);
    }
    await this.#settle(() => this.reservation.complete());
    this.#logger.debug('A job is done');
  }

  async #recover(error: Error, job: RegisteredJob): Promise<void> {
    const { attempts, backoff } = job.definition;
    const { failures } = this.reservation;
    if (this.#lease.lost.aborted) return this.#logger.warn({ err: error }, 'A job has passed to another worker');
    if (error === this.stopping.reason) {
      this.#logger.warn({ err: error }, 'A job was cut short and put back');
      return this.#settle(() => this.reservation.release(0, false));
    }
    if (failures + 1 >= attempts || error instanceof UnrecoverableError) return this.#fail(error, job);
    const delay = backoff[failures] ?? backoff.at(-1) ?? 0;
    this.#logger.warn({ err: error, retry_in_ms: delay }, 'A job failed and will be tried again');
    await this.#settle(() => this.reservation.release(delay, true));
  }

  /** During a deployment, another worker may already have the class, the format or the key that this one lacks. */
  async #leaveForOthers(error: Error): Promise<void> {
    if (Date.now() - this.reservation.dispatchedAt > FOREIGN_PATIENCE) return this.#fail(error);
    this.#logger.error({ err: error }, 'This process cannot run a job, and has put it back');
    await this.#settle(() => this.reservation.release(FOREIGN_RETRY, false));
  }

  async #fail(error: Error, job?: RegisteredJob): Promise<void> {
    this.#logger.error({ err: error }, 'A job failed');
    // Recorded first, so that a hook which kills the process cannot bring the job back.
    const recorded = await this.#settle(() => this.reservation.fail(describe(error)));
    this.#lease.end();
    if (!recorded || !job) return;
    await this.#call(job, [this.stopping], (handler, payload) => handler.failed?.(payload, error)).catch(
      (hookError: unknown) => this.#logger.error({ err: hookError }, "A job's failed() hook failed"),
    );
  }

  /** Each call gets a context and a copy of the payload of its own. */
  #call(
    job: RegisteredJob,
    causes: readonly AbortSignal[],
    work: (handler: JobHandler<unknown>, payload: unknown, signal: AbortSignal) => unknown,
  ): Promise<void> {
    const { kernel, bodies } = this.services;
    const { id, body } = this.reservation;
    return runAbortable(job.definition, causes, (signal) =>
      kernel.runInContext(async () => work(await job.handler(), await bodies.read(body), signal), id),
    );
  }

  #settle<T>(record: () => Promise<T>): Promise<T | undefined> {
    return this.#lease.settle(record, this.stopping);
  }
}

import { setMaxListeners } from 'node:events';
import { Inject, Injectable } from '../core/injection/decorators.js';
import { Kernel } from '../core/kernel.js';
import { PosternError } from '../core/postern-error.js';
import { JobAttempt } from './job-attempt.js';
import { JobBodies } from './job-bodies.js';
import { JobRegistry } from './job-registry.js';
import type { Reservation } from './queue-backend.js';
import { QUEUE_OPTIONS, shutdownTimeoutOf, type QueueOptions } from './queue-options.js';

function newStopController(): AbortController {
  const controller = new AbortController();
  // Every running job listens.
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Runs reserved jobs, for the worker and for the sync driver, and knows which are still running. */
@Injectable()
export class JobRunner {
  readonly #running = new Set<Promise<void>>();
  #stop = newStopController();

  constructor(
    private readonly kernel: Kernel,
    private readonly registry: JobRegistry,
    private readonly bodies: JobBodies,
    @Inject(QUEUE_OPTIONS) private readonly options: QueueOptions,
  ) {}

  /** Resolves once the outcome is recorded. It never rejects. */
  run(reservation: Reservation, lease: number): Promise<void> {
    const { kernel, registry, bodies } = this;
    const running = kernel
      .run(() => new JobAttempt({ kernel, registry, bodies }, reservation, lease, this.#stop.signal).run())
      .catch((error: unknown) => kernel.logger.error({ err: error }, 'A job was left to run again'))
      .finally(() => this.#running.delete(running));
    this.#running.add(running);
    return running;
  }

  /** Waits for the running jobs. Those that outlast the shutdown time-out are aborted and put back. */
  async finish(): Promise<void> {
    const stop = this.#stop;
    const timer = setTimeout(() => {
      const message = 'The worker stopped before the job ended. Give the queue a longer shutdownTimeout.';
      stop.abort(new PosternError('E_WORKER_STOPPED', message));
    }, shutdownTimeoutOf(this.options));
    while (this.#running.size > 0) await Promise.all(this.#running);
    clearTimeout(timer);
    if (this.#stop.signal.aborted) this.#stop = newStopController();
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.finish();
  }
}

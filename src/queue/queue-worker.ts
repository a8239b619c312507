import { Inject, Injectable } from '../core/injection/decorators.js';
import { Kernel } from '../core/kernel.js';
import { PosternError } from '../core/postern-error.js';
import { JobRunner } from './job-runner.js';
import { QUEUE_BACKEND, type QueueBackend } from './queue-backend.js';
import { QUEUE_OPTIONS, workerSettings, type QueueOptions, type WorkerOptions } from './queue-options.js';
import { WorkLoop } from './work-loop.js';

/** Takes jobs from the queue and runs them. */
@Injectable()
export class QueueWorker {
  readonly #loops = new Map<WorkLoop, Promise<number>>();
  readonly #kernel: Kernel;
  readonly #runner: JobRunner;
  readonly #backend: QueueBackend;
  readonly #options: QueueOptions;
  #closed = false;

  /** @internal */
  constructor(
    kernel: Kernel,
    runner: JobRunner,
    @Inject(QUEUE_BACKEND) backend: QueueBackend,
    @Inject(QUEUE_OPTIONS) options: QueueOptions,
  ) {
    this.#kernel = kernel;
    this.#runner = runner;
    this.#backend = backend;
    this.#options = options;
  }

  /** Works until `stop()` or `app.close()`, and waits through outages of the backend. */
  async run(options?: WorkerOptions): Promise<void> {
    if (this.#backend.needsNoWorker) {
      this.#kernel.logger.warn(
        "This worker sees no other process's jobs. Give QueueModule databaseQueue() or bullmqQueue().",
      );
    }
    await this.#start(options, false);
  }

  /** Works until no job is due, and resolves to the number of attempts. Jobs that are delayed stay. */
  async drain(options?: WorkerOptions): Promise<number> {
    return this.#start(options, true);
  }

  /** Takes no more jobs and waits for the running ones, which are put back after the shutdown time-out. */
  async stop(): Promise<void> {
    const ended = Promise.allSettled(this.#loops.values());
    for (const loop of this.#loops.keys()) loop.stop();
    await this.#runner.finish();
    await ended;
  }

  /** @internal Spares a job that this process has dispatched the wait for the next poll. */
  wake(): void {
    for (const loop of this.#loops.keys()) loop.wake();
  }

  /** @internal */
  beforeApplicationShutdown(): Promise<void> {
    this.#closed = true;
    return this.stop();
  }

  #start(options: WorkerOptions | undefined, untilIdle: boolean): Promise<number> {
    if (this.#closed) {
      throw new PosternError('E_APPLICATION_CLOSED', 'A closed application cannot work on jobs. Bootstrap a new one.');
    }
    const loop = new WorkLoop(this.#backend, this.#runner, this.#kernel.logger, workerSettings(this.#options, options));
    const ended = this.#kernel.run(() => loop.run(untilIdle)).finally(() => this.#loops.delete(loop));
    this.#loops.set(loop, ended);
    return ended;
  }
}

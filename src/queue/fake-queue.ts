import { AssertionError } from 'node:assert';
import type { Provider } from '../core/injection/provider.js';
import { MemoryBackend } from './drivers/memory-backend.js';
import { JobBodies } from './job-bodies.js';
import { definitionOf, type JobClass, type PayloadOf } from './job.js';
import { QUEUE_BACKEND, type StoredJob } from './queue-backend.js';

export interface DispatchedJob<Payload = unknown> {
  id: string;
  name: string;
  queue: string;
  /** As the job gets it. */
  payload: Payload;
  /** In milliseconds. */
  delay: number;
}

class RecordingBackend extends MemoryBackend {
  constructor(
    private readonly bodies: JobBodies,
    private readonly jobs: DispatchedJob[],
  ) {
    super();
  }

  override async push(job: StoredJob, delay: number, inTransaction: boolean): Promise<void> {
    const { body, ...rest } = job;
    this.jobs.push({ ...rest, payload: await this.bodies.read(body), delay });
    await super.push(job, delay, inTransaction);
  }
}

/**
 * Takes the driver's place. It records jobs, and runs them only when a test calls `QueueWorker.drain()`.
 *
 * @example
 * const queue = new FakeQueue();
 * const app = await bootstrap(AppModule, { overrides: [queue.provider] });
 */
export class FakeQueue {
  /** Each job so far, whether or not it has run. */
  readonly jobs: DispatchedJob[] = [];
  /** For `overrides`. */
  readonly provider: Provider = {
    provide: QUEUE_BACKEND,
    inject: [JobBodies],
    useFactory: (bodies: JobBodies) => new RecordingBackend(bodies, this.jobs),
  };

  dispatched<J extends JobClass>(job: J): DispatchedJob<PayloadOf<J>>[] {
    const { name } = definitionOf(job);
    return this.jobs.filter((one) => one.name === name) as DispatchedJob<PayloadOf<J>>[];
  }

  assertDispatched<J extends JobClass>(job: J, matches?: (payload: PayloadOf<J>) => boolean): void {
    if (!this.#has(job, matches)) this.#fail(`No ${matches ? 'matching ' : ''}${job.name} was dispatched`);
  }

  assertNotDispatched<J extends JobClass>(job: J, matches?: (payload: PayloadOf<J>) => boolean): void {
    if (this.#has(job, matches)) this.#fail(`${job.name} was dispatched`);
  }

  assertNothingDispatched(): void {
    if (this.jobs.length > 0) this.#fail('Jobs were dispatched');
  }

  #has<J extends JobClass>(job: J, matches: (payload: PayloadOf<J>) => boolean = () => true): boolean {
    return this.dispatched(job).some(({ payload }) => matches(payload));
  }

  #fail(problem: string): never {
    const names = this.jobs.map(({ name }) => name).join(', ');
    throw new AssertionError({ message: `${problem}. Dispatched: ${names || 'nothing'}.` });
  }
}

import { randomUUID } from 'node:crypto';
import { types } from 'node:util';
import { toMilliseconds, type Duration } from '../core/duration.js';
import { Inject, Injectable } from '../core/injection/decorators.js';
import { PosternError } from '../core/postern-error.js';
import { JobBodies } from './job-bodies.js';
import { JobRegistry } from './job-registry.js';
import { JobSender } from './job-sender.js';
import { definitionOf, type JobClass, type PayloadOf } from './job.js';
import { checkQueueName } from './option-checks.js';
import { QUEUE_BACKEND, type QueueBackend } from './queue-backend.js';

export interface DispatchOptions {
  /** How long to wait, or until when. */
  delay?: Duration | Date;
  /** Default: the job's own. */
  queue?: string;
  /** Default: the job's own. */
  encrypted?: boolean;
  /** With `false`, the job is sent at once, whatever becomes of the transaction around it. */
  afterCommit?: boolean;
}

/** The payload may be left out only when the job needs none. */
type DispatchArguments<Payload> = undefined extends Payload
  ? [payload?: Payload, options?: DispatchOptions]
  : [payload: Payload, options?: DispatchOptions];

function delayOf(delay: Duration | Date): number {
  if (!types.isDate(delay)) return toMilliseconds(delay, "The job's delay");
  if (!Number.isNaN(delay.getTime())) return Math.max(delay.getTime() - Date.now(), 0);
  throw new PosternError('E_INVALID_QUEUE_OPTIONS', "The job's delay is an invalid date. Give a valid one.");
}

/** Dispatches jobs. */
@Injectable()
export class Queue {
  readonly #registry: JobRegistry;
  readonly #bodies: JobBodies;
  readonly #sender: JobSender;
  readonly #backend: QueueBackend;

  /** @internal */
  constructor(
    registry: JobRegistry,
    bodies: JobBodies,
    sender: JobSender,
    @Inject(QUEUE_BACKEND) backend: QueueBackend,
  ) {
    this.#registry = registry;
    this.#bodies = bodies;
    this.#sender = sender;
    this.#backend = backend;
  }

  /** Resolves to the job's id. Inside a transaction, the job is sent after the outermost commit and dropped on rollback. */
  dispatch<J extends JobClass>(job: J, ...rest: DispatchArguments<PayloadOf<J>>): Promise<string>;
  async dispatch(job: JobClass, payload?: unknown, options: DispatchOptions = {}): Promise<string> {
    const definition = definitionOf(job);
    const queue = checkQueueName(options.queue ?? definition.queue);
    const delay = delayOf(options.delay ?? 0);
    const body = await this.#bodies.write(job.name, payload, options.encrypted ?? definition.encrypted);
    await this.#registry.require(job);
    const id = randomUUID();
    await this.#sender.send({ id, queue, name: definition.name, body }, delay, options.afterCommit ?? true);
    return id;
  }

  /** Counts the jobs that are waiting, delayed or running, in one queue or in all. */
  async size(queue?: string): Promise<number> {
    return this.#backend.size(queue === undefined ? undefined : checkQueueName(queue));
  }
}

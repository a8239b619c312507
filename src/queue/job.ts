import { toMilliseconds, type Duration } from '../core/duration.js';
import type { Class } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';
import { checkQueueName, DEFAULT_QUEUE, positiveInteger, timerDuration } from './option-checks.js';

export interface JobOptions {
  /** Default: `default`. */
  queue?: string;
  /** How often the job is tried before it counts as failed. Default: 3. */
  attempts?: number;
  /** The wait before each retry; the last one repeats. Default: 10 seconds, 1 minute, 5 minutes. */
  backoff?: Duration | readonly Duration[];
  /** How long one attempt may take. Default: 5 minutes. */
  timeout?: Duration;
  /** Stores the payload encrypted with the application's key. */
  encrypted?: boolean;
}

/** What a job knows about the attempt in progress. */
export interface JobRun {
  /** The same for every attempt, so it can serve as an idempotency key. */
  readonly id: string;
  readonly queue: string;
  /** 1, plus the attempts that have thrown or timed out. */
  readonly attempt: number;
  /** Aborts at the time-out, when a stopping worker can wait no longer, and when another worker has taken the job. */
  readonly signal: AbortSignal;
}

export interface JobHandler<Payload = void> {
  handle(payload: Payload, run: JobRun): unknown;
  /** Runs once no attempt is left. */
  failed?(payload: Payload, error: Error): unknown;
}

export type JobClass = Class<JobHandler<never>>;

/** The first parameter of a job's `handle`. */
export type PayloadOf<J extends JobClass> =
  Parameters<InstanceType<J>['handle']> extends [] ? void : Parameters<InstanceType<J>['handle']>[0];

/** Thrown by a job, it fails the job at once, whatever attempts are left. */
export class UnrecoverableError extends Error {
  override name = 'UnrecoverableError';
}

/** A job's options, checked, with times in milliseconds. */
export interface JobDefinition {
  readonly name: string;
  readonly queue: string;
  readonly attempts: number;
  readonly backoff: readonly number[];
  readonly timeout: number;
  readonly encrypted: boolean;
}

const definitions = new WeakMap<object, JobDefinition>();

/**
 * Marks an injectable class as a job. The `name` is stored with each job, so keep it when the class is renamed.
 *
 * @example
 * @Job('invoices.send', { attempts: 5 })
 * class SendInvoice {
 *   async handle(payload: { invoiceId: number }) {}
 * }
 */
export function Job(name: string, options: JobOptions = {}): (target: JobClass) => void {
  return (target) => {
    if (typeof name !== 'string' || !/^[\w.:/-]{1,100}$/.test(name)) {
      throw new PosternError(
        'E_INVALID_JOB',
        `@Job on ${target.name} needs a name of up to 100 letters, digits and . : / _ -, such as @Job('invoices.send').`,
      );
    }
    if (typeof (target.prototype as Partial<JobHandler>).handle !== 'function') {
      throw new PosternError('E_INVALID_JOB', `The job ${target.name} has no handle() method. Add one.`);
    }
    const { queue = DEFAULT_QUEUE, attempts = 3, backoff = ['10s', '1m', '5m'], timeout = '5m' } = options;
    definitions.set(target, {
      name,
      queue: checkQueueName(queue),
      attempts: positiveInteger(attempts, `${target.name}'s attempts`),
      backoff: [backoff].flat().map((wait) => toMilliseconds(wait, `${target.name}'s backoff`)),
      timeout: timerDuration(timeout, `${target.name}'s timeout`),
      encrypted: options.encrypted ?? false,
    });
  };
}

export function isJob(type: object): boolean {
  return definitions.has(type);
}

export function definitionOf(type: Class): JobDefinition {
  const definition = definitions.get(type);
  if (definition) return definition;
  throw new PosternError(
    'E_INVALID_JOB',
    `${typeof type === 'function' ? type.name : 'The first argument'} is not a job class. Pass the class itself, and give it @Job('a.name').`,
  );
}

import type { ModuleRef } from '../core/injection/module-ref.js';
import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';

export interface StoredJob {
  readonly id: string;
  readonly queue: string;
  readonly name: string;
  /** The payload in its stored format. A backend does not look inside. */
  readonly body: string;
}

/** One worker's hold on one job. Once another worker has taken the job, its methods change nothing. */
export interface Reservation extends StoredJob {
  readonly dispatchedAt: number;
  /** The attempts that have thrown or timed out. */
  readonly failures: number;
  /** How often a worker vanished while it held the job. */
  readonly interruptions: number;
  /** Extends the lease, and says whether it was still held. */
  renew(): Promise<boolean>;
  complete(): Promise<void>;
  /** Puts the job back. Only a `failure` uses up an attempt. */
  release(delay: number, failure: boolean): Promise<void>;
  /** Says whether the lease was still held. */
  fail(error: string): Promise<boolean>;
}

export interface StoredFailure extends StoredJob {
  readonly error: string;
  readonly failedAt: number;
}

/** Where jobs wait. Times are in milliseconds. A backend that is down rejects promptly, and recovers by itself. */
export interface QueueBackend {
  /** Set when jobs never leave this process. */
  readonly needsNoWorker?: boolean;
  /** The database connection whose transactions `push` takes part in. */
  readonly connection?: string;
  /** `inTransaction` says that the caller holds a transaction open, so that work which needs it closed cannot be awaited. */
  push(job: StoredJob, delay: number, inTransaction: boolean): Promise<void>;
  /** The oldest due job of the first of `queues` that has one. Without `queues`, of any. */
  reserve(queues: readonly string[] | undefined, lease: number): Promise<Reservation | undefined>;
  /** Counts the jobs that are waiting, delayed or running. */
  size(queue: string | undefined): Promise<number>;
  /** The latest first. */
  failures(limit: number): Promise<StoredFailure[]>;
  /** The earliest first. */
  failedIds(): Promise<string[]>;
  /** Gives a failed job all its attempts again, and says whether there was one. */
  retry(id: string): Promise<boolean>;
  forget(id: string): Promise<boolean>;
  onApplicationShutdown?(): MaybePromise<void>;
}

/** Made by `syncQueue()`, `databaseQueue()` or `bullmqQueue()`. */
export interface QueueDriver {
  (module: ModuleRef): MaybePromise<QueueBackend>;
  /** @internal Runs at boot, and must neither load nor open anything. */
  declare?(module: ModuleRef): Promise<void>;
}

export const QUEUE_BACKEND = new InjectionToken<QueueBackend>('QUEUE_BACKEND');

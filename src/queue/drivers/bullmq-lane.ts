import { randomUUID } from 'node:crypto';
import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import { detached } from '../../core/context/frame.js';
import type { RedisConnection } from '../../redis/redis-connection.js';
import type { Reservation, StoredFailure, StoredJob } from '../queue-backend.js';

type BullJob = Bull.Job<{ body: string }>;

/** BullMQ's scripts answer with a negative code when a job is gone, in another state, or locked by another worker. */
async function unlessTaken(change: Promise<unknown>): Promise<boolean> {
  try {
    await change;
    return true;
  } catch (error) {
    const { code } = error as { code?: unknown };
    if (typeof code === 'number' && code < 0) return false;
    throw error;
  }
}

/** One BullMQ queue. Jobs are fetched by hand, so that retries, time-outs and stopping are the same on every driver. */
export class BullmqLane {
  readonly #options: Bull.QueueOptions;
  readonly #queue: Bull.Queue<{ body: string }>;
  /** By lease, which BullMQ fixes for each of its workers. */
  readonly #workers = new Map<number, Bull.Worker<{ body: string }>>();
  #stalledCheckAt = 0;

  constructor(
    private readonly name: string,
    prefix: string,
    private readonly library: typeof Bull,
    private readonly redis: RedisConnection,
    private readonly client: Redis,
  ) {
    // BullMQ keeps a failure of its own start-up checks for good, so an outage during them would never end.
    this.#options = { connection: client, prefix, skipVersionCheck: true, skipWaitingForReady: true };
    // The errors that it emits are the connection's, and reach the callers of its commands.
    this.#queue = detached(() => new library.Queue<{ body: string }>(name, this.#options).on('error', () => {}));
  }

  async add({ id, name, body }: StoredJob, delay: number): Promise<void> {
    await this.#queue.add(name, { body }, { jobId: id, delay, removeOnComplete: true, stackTraceLimit: 0 });
  }

  async reserve(lease: number): Promise<Reservation | undefined> {
    const worker = this.#worker(lease);
    if (Date.now() >= this.#stalledCheckAt) {
      await worker.getBackend().moveStalledJobsToWait();
      this.#stalledCheckAt = Date.now() + lease / 4;
    }
    const token = randomUUID();
    const job = await worker.getNextJob(token, { block: false });
    if (!job) return undefined;

    const backend = worker.getBackend();
    const change = (script: () => Promise<unknown>): Promise<boolean> => this.redis.run(() => unlessTaken(script()));
    return {
      ...this.#stored(job),
      dispatchedAt: job.timestamp,
      failures: job.attemptsMade,
      interruptions: job.stalledCounter,
      renew: async () => (await this.redis.run(() => job.extendLock(token, lease))) === 1,
      complete: async () => void (await change(() => job.moveToCompleted(null, token, false))),
      release: async (delay, failure) => {
        await change(() => backend.moveToDelayed(job.id!, Date.now(), delay, token, { skipAttempt: !failure }));
      },
      fail: (error) => change(() => job.moveToFailed(new this.library.UnrecoverableError(error), token, false)),
    };
  }

  size(): Promise<number> {
    return this.#queue.getJobCountByTypes('waiting', 'delayed', 'active');
  }

  async failures(limit: number): Promise<StoredFailure[]> {
    const jobs = await this.#queue.getFailed(0, limit - 1);
    return jobs
      .filter((job) => job?.finishedOn)
      .map((job) => ({ ...this.#stored(job), error: job.failedReason, failedAt: job.finishedOn! }));
  }

  failedIds(): Promise<string[]> {
    return this.#queue.getRanges(['failed'], 0, -1, true);
  }

  async retry(id: string): Promise<boolean> {
    const job = await this.#failedJob(id);
    if (!job) return false;
    // BullMQ has no option to reset its count of stalls, and the job would be abandoned again unseen.
    await this.client.hdel(this.#queue.toKey(id), 'stc');
    return unlessTaken(job.retry('failed', { resetAttemptsMade: true, resetAttemptsStarted: true }));
  }

  async forget(id: string): Promise<boolean> {
    return (await this.#failedJob(id)) !== undefined && (await this.#queue.remove(id)) === 1;
  }

  async close(): Promise<void> {
    await Promise.all([this.#queue.close(), ...[...this.#workers.values()].map((worker) => worker.close(true))]);
  }

  async #failedJob(id: string): Promise<BullJob | undefined> {
    const job = await this.#queue.getJob(id);
    return job && (await job.isFailed()) ? job : undefined;
  }

  #stored(job: BullJob): StoredJob {
    return { id: job.id!, queue: this.name, name: job.name, body: job.data?.body };
  }

  #worker(lease: number): Bull.Worker<{ body: string }> {
    let worker = this.#workers.get(lease);
    if (worker) return worker;
    const options: Bull.WorkerOptions = {
      ...this.#options,
      autorun: false,
      lockDuration: lease,
      stalledInterval: Math.ceil(lease / 4),
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    };
    // The factory leaves out the blocking connection that a worker would otherwise open and never use.
    const { Worker, createRedisBackend } = this.library;
    worker = detached(() => new Worker(this.name, null, options, (name, own) => createRedisBackend(name, own)));
    this.#workers.set(lease, worker);
    return worker.on('error', () => {});
  }
}

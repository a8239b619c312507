import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { toMilliseconds, type Duration } from '../core/duration.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import { Lease } from '../core/state/lease.js';
import type { StateStore } from '../core/state/state-store.js';
import { ConflictException } from '../http/errors/http-exception.js';

export type LockStore = Pick<StateStore, 'add' | 'swap' | 'delete'>;

export interface LockWait {
  /** How long to wait while another owner holds the lock. Default: not at all. */
  wait?: Duration;
}

function toLifetime(lifetime: Duration): number {
  const milliseconds = toMilliseconds(lifetime, "A lock's lifetime");
  if (milliseconds > 0) return milliseconds;
  throw new PosternError('E_INVALID_DURATION', "A lock's lifetime is zero. Give one such as '30s'.");
}

/** A named lock that one owner holds at a time, until it is released or its lifetime ends. It is not re-entrant. */
export class Lock {
  /** Pass it to `cache.lock()` elsewhere, as in a job, to release or extend the lock from there. */
  readonly owner: string;
  readonly #store: () => Promise<LockStore>;
  readonly #key: string;
  readonly #lifetime: number;

  /** @internal */
  constructor(store: () => Promise<LockStore>, name: string, lifetime: Duration, owner: string = randomUUID()) {
    this.owner = owner;
    this.#store = store;
    this.#key = `lock:v1:${name}`;
    this.#lifetime = toLifetime(lifetime);
  }

  /** Says whether it got the lock. */
  async acquire({ wait = 0 }: LockWait = {}): Promise<boolean> {
    const patience = toMilliseconds(wait, "A lock's wait");
    const lease = await this.#lease();
    const deadline = performance.now() + patience;
    for (let pause = 5; !(await lease.acquire()); pause = Math.min(pause * 2, 200)) {
      const left = deadline - performance.now();
      if (left <= 0) return false;
      await sleep(Math.min(left, pause * (0.5 + Math.random())));
    }
    return true;
  }

  /**
   * Runs `work` under the lock, renewing it meanwhile, and releases it. `lost` aborts if the lock lapses even so.
   * It throws a 409 when it does not get the lock.
   */
  async run<T>(work: (lost: AbortSignal) => MaybePromise<T>, options?: LockWait): Promise<T> {
    if (!(await this.acquire(options))) {
      throw new ConflictException('This is already being worked on. Try again shortly.', { code: 'E_LOCK_HELD' });
    }
    const lease = await this.#lease();
    try {
      return await lease.keepDuring(work);
    } finally {
      // The outcome of the work matters more, and the lock lapses by itself.
      await lease.release().catch(() => {});
    }
  }

  /** Starts the lifetime again. False if this owner no longer holds the lock. */
  async extend(lifetime?: Duration): Promise<boolean> {
    return (await this.#lease()).renew(lifetime === undefined ? undefined : toLifetime(lifetime));
  }

  /** False if this owner did not hold the lock, which then stays as it is. */
  async release(): Promise<boolean> {
    return (await this.#lease()).release();
  }

  /** Releases the lock whoever holds it. */
  async forceRelease(): Promise<void> {
    await (await this.#store()).delete(this.#key);
  }

  async #lease(): Promise<Lease> {
    return new Lease(await this.#store(), this.#key, this.#lifetime, this.owner);
  }
}

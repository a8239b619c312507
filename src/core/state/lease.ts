import { randomUUID } from 'node:crypto';
import { detached } from '../context/frame.js';
import type { MaybePromise } from '../maybe-promise.js';
import type { StateStore } from './state-store.js';

const LONGEST_TIMER = 2 ** 31 - 1;

export type LeaseStore = Pick<StateStore, 'add' | 'swap'>;

/** A key that one owner holds for `lifetime` milliseconds, so that a crash cannot hold it for ever. */
export class Lease {
  constructor(
    private readonly store: LeaseStore,
    private readonly key: string,
    private readonly lifetime: number,
    readonly owner: string = randomUUID(),
  ) {}

  acquire(): Promise<boolean> {
    return this.store.add(this.key, this.owner, this.lifetime);
  }

  renew(lifetime = this.lifetime): Promise<boolean> {
    return this.store.swap(this.key, this.owner, this.owner, lifetime);
  }

  release(): Promise<boolean> {
    return this.store.swap(this.key, this.owner, undefined);
  }

  /** Renews an acquired lease while `work` runs. `lost` aborts if it lapses even so. It does not release. */
  async keepDuring<T>(work: (lost: AbortSignal) => MaybePromise<T>): Promise<T> {
    const lost = new AbortController();
    let heldUntil = Date.now() + this.lifetime;
    let renewing = false;
    let done = false;
    const renew = async (): Promise<void> => {
      const now = Date.now();
      if (now >= heldUntil) return lost.abort();
      if (renewing) return;
      renewing = true;
      // A store that fails may be back before the lease ends.
      const held = await this.renew().catch(() => undefined);
      renewing = false;
      if (held) heldUntil = now + this.lifetime;
      else if (held === false && !done) lost.abort();
    };
    const timer = detached(() => setInterval(() => void renew(), Math.min(this.lifetime / 3, LONGEST_TIMER)).unref());
    try {
      return await work(lost.signal);
    } finally {
      done = true;
      clearInterval(timer);
    }
  }
}

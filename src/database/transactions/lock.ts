import { databaseBusy } from '../errors/unavailable.js';

interface Waiter {
  resolve(): void;
  reject(error: unknown): void;
}

/**
 * First come, first served. Those who wait are refused when one holder keeps the lock for `patience` milliseconds,
 * so a holder that waits for one of them fails rather than hangs, while a long queue that moves is left alone.
 */
export class Lock {
  held = false;
  readonly #waiters: Waiter[] = [];
  #timer?: NodeJS.Timeout;

  constructor(private readonly patience: number) {}

  acquire(): Promise<void> | undefined {
    if (!this.held) return void (this.held = true);
    this.#timer ??= setTimeout(() => this.#refuse(), this.patience);
    return new Promise((resolve, reject) => this.#waiters.push({ resolve, reject }));
  }

  release(): void {
    const next = this.#waiters.shift();
    if (this.#waiters.length > 0) this.#timer?.refresh();
    else this.#timer = void clearTimeout(this.#timer);
    if (next) next.resolve();
    else this.held = false;
  }

  async hold<T>(work: () => Promise<T>): Promise<T> {
    await this.acquire();
    try {
      return await work();
    } finally {
      this.release();
    }
  }

  #refuse(): void {
    this.#timer = undefined;
    const cause = new Error(`Another transaction has held the connection for over ${this.patience} ms.`);
    for (const waiter of this.#waiters.splice(0)) waiter.reject(databaseBusy(cause));
  }
}

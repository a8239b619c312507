import type { QueueBackend, Reservation, StoredFailure, StoredJob } from '../queue-backend.js';

const MAX_FAILURES = 1000;

export interface MemoryEntry {
  readonly job: StoredJob;
  readonly dispatchedAt: number;
  dueAt: number;
  failures: number;
  reserved: boolean;
}

/** Jobs in this process: the ground under the sync driver and the fake. A lease cannot outlive its worker here. */
export class MemoryBackend implements QueueBackend {
  readonly needsNoWorker = true;
  protected readonly entries = new Map<string, MemoryEntry>();
  readonly #failed = new Map<string, StoredFailure>();

  async push(job: StoredJob, delay: number, _inTransaction: boolean): Promise<void> {
    const now = Date.now();
    this.entries.set(job.id, { job, dispatchedAt: now, dueAt: now + delay, failures: 0, reserved: false });
  }

  async reserve(queues: readonly string[] | undefined): Promise<Reservation | undefined> {
    const now = Date.now();
    const due = [...this.entries.values()].filter((entry) => !entry.reserved && entry.dueAt <= now);
    const queue = queues?.find((name) => due.some(({ job }) => job.queue === name));
    const next = due.find(({ job }) => !queues || job.queue === queue);
    return next && this.take(next);
  }

  async size(queue: string | undefined): Promise<number> {
    return [...this.entries.values()].filter(({ job }) => queue === undefined || job.queue === queue).length;
  }

  async failures(limit: number): Promise<StoredFailure[]> {
    return [...this.#failed.values()].reverse().slice(0, limit);
  }

  async failedIds(): Promise<string[]> {
    return [...this.#failed.keys()];
  }

  async retry(id: string): Promise<boolean> {
    const failure = this.#failed.get(id);
    if (!failure) return false;
    this.#failed.delete(id);
    await this.push({ id, queue: failure.queue, name: failure.name, body: failure.body }, 0, false);
    return true;
  }

  async forget(id: string): Promise<boolean> {
    return this.#failed.delete(id);
  }

  protected take(entry: MemoryEntry): Reservation {
    const { job, dispatchedAt, failures } = entry;
    entry.reserved = true;
    return {
      ...job,
      dispatchedAt,
      failures,
      interruptions: 0,
      renew: async () => true,
      complete: async () => void this.entries.delete(job.id),
      release: async (delay, failure) => {
        Object.assign(entry, { reserved: false, dueAt: Date.now() + delay, failures: failures + Number(failure) });
        this.released?.(entry);
      },
      fail: async (error) => {
        this.entries.delete(job.id);
        this.#failed.set(job.id, { ...job, error, failedAt: Date.now() });
        if (this.#failed.size > MAX_FAILURES) this.#failed.delete(this.#failed.keys().next().value!);
        return true;
      },
    };
  }

  protected released?(entry: MemoryEntry): void;
}

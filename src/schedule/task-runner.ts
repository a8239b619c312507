import { Injectable } from '../core/injection/decorators.js';
import { Kernel } from '../core/kernel.js';
import { Logger } from '../core/logging/logger.js';
import { Lease } from '../core/state/lease.js';
import type { StateStore } from '../core/state/state-store.js';
import { StateStores } from '../core/state/state.module.js';
import { Timetable, type Task } from './timetable.js';

/** How far apart the clocks of two processes may be before a tick could run twice. */
const TICK_MEMORY = 3_600_000;

/** Makes one run of a task, in agreement with the other processes. */
@Injectable()
export class TaskRunner {
  /** The runs in progress here, each with the means to ask it to end. */
  readonly running = new Map<Promise<unknown>, AbortController>();
  readonly #busy = new Set<string>();

  constructor(
    private readonly timetable: Timetable,
    private readonly stores: StateStores,
    private readonly kernel: Kernel,
    private readonly logger: Logger,
  ) {}

  /** Runs the task unless another process has taken this tick. A failure, the store's too, is only logged. */
  tick(task: Task, time: number): Promise<void> {
    return this.#track(async (abort) => {
      const fields = { task: task.name };
      try {
        if (!task.options.everyProcess && !(await this.#claim(task, time))) return;
        const started = performance.now();
        if (await this.#runAlone(task, time, abort)) {
          this.logger.info({ ...fields, duration_ms: Math.round(performance.now() - started) }, 'A scheduled task ran');
        } else this.logger.warn(fields, 'A scheduled task was skipped, since its last run has not ended');
      } catch (error) {
        this.logger.error({ ...fields, err: error }, 'A scheduled task failed');
      }
    });
  }

  /** False if an earlier run is in the way. */
  run(task: Task, time: number): Promise<boolean> {
    return this.#track((abort) => this.#runAlone(task, time, abort));
  }

  #track<T>(work: (abort: AbortController) => Promise<T>): Promise<T> {
    const abort = new AbortController();
    const run = this.kernel.runInContext(() => work(abort)).finally(() => this.running.delete(run));
    this.running.set(run, abort);
    return run;
  }

  #store(): Promise<StateStore> {
    return this.stores.open(this.timetable.options.store);
  }

  /** The store holds each task's latest tick, and whoever moves that forward runs it. */
  async #claim({ name }: Task, time: number): Promise<boolean> {
    const store = await this.#store();
    const key = `schedule:v1:tick:${name}`;
    for (;;) {
      const latest = await store.get(key);
      if (Number(latest) >= time) return false;
      const moved =
        latest === undefined
          ? store.add(key, String(time), TICK_MEMORY)
          : store.swap(key, latest, String(time), TICK_MEMORY);
      if (await moved) return true;
    }
  }

  async #runAlone(task: Task, time: number, abort: AbortController): Promise<boolean> {
    const { group, options } = task;
    const call = async (): Promise<true> => {
      await task.call({ scheduledAt: new Date(time), signal: abort.signal });
      return true;
    };
    if (options.overlap) return call();
    if (this.#busy.has(group)) return false;
    this.#busy.add(group);
    try {
      return await (options.everyProcess ? call() : this.#underLease(task, abort, call));
    } finally {
      this.#busy.delete(group);
    }
  }

  async #underLease({ name, group }: Task, abort: AbortController, call: () => Promise<true>): Promise<boolean> {
    const lease = new Lease(await this.#store(), `schedule:v1:running:${group}`, this.timetable.lease);
    if (!(await lease.acquire())) return false;
    try {
      return await lease.keepDuring((lost) => {
        lost.addEventListener('abort', () => {
          this.logger.warn({ task: name }, 'A running task lost its lease, so another process may overlap it');
          abort.abort();
        });
        return call();
      });
    } finally {
      // The task's outcome matters more, and the lease lapses by itself.
      await lease.release().catch(() => {});
    }
  }
}

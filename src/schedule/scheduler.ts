import { Deferred, Injectable, Provides } from '../core/injection/decorators.js';
import { Kernel } from '../core/kernel.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import { ScheduleClock } from './schedule-clock.js';
import { TaskRunner } from './task-runner.js';
import { Timetable, type Task } from './timetable.js';
import type { NextRun } from './timing.js';

/** One row of `Scheduler.list()`. */
export interface ScheduledTask {
  readonly name: string;
  /** The cron expression, or a text such as `every 5m`. */
  readonly schedule: string;
  readonly timeZone: string | undefined;
  readonly nextRun: Date | undefined;
}

/** Runs the methods marked with `@Cron` and `@Every`, in the processes that call `start()`. */
@Injectable()
@Deferred()
@Provides('schedule')
export class Scheduler {
  /** Cancels each task's timer. Set from `start()` until `stop()`. */
  #alarms?: Map<Task, () => void>;
  #starting?: Promise<void>;
  #closed = false;

  /** @internal */
  constructor(
    private readonly timetable: Timetable,
    private readonly runner: TaskRunner,
    private readonly clock: ScheduleClock,
    private readonly kernel: Kernel,
  ) {}

  /** Sets the timers, which keep the process alive until `stop()` or the application's `close()`. */
  async start(): Promise<void> {
    if (this.#closed)
      throw new PosternError(
        'E_APPLICATION_CLOSED',
        'A closed application cannot run its schedule. Bootstrap a new one.',
      );
    if (!this.#alarms) this.#starting = this.#start((this.#alarms = new Map()));
    return this.#starting;
  }

  /** Starts no more runs, aborts the signals of those in progress, and waits for them up to `shutdownTimeout`. */
  async stop(): Promise<void> {
    this.#alarms?.forEach((cancel) => cancel());
    this.#alarms = undefined;
    const { running } = this.runner;
    if (running.size === 0) return;
    running.forEach((run) => run.abort());
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise<true>(
      (resolve) => (timer = setTimeout(resolve, this.timetable.shutdownTimeout, true)),
    );
    const late = await Promise.race([Promise.allSettled(running.keys()), patience]);
    clearTimeout(timer);
    if (late === true) this.kernel.logger.warn('Scheduled tasks were still running at the shutdown time-out');
  }

  async list(): Promise<ScheduledTask[]> {
    return (await this.#load()).map(([{ name, timing }, next]) => {
      const time = next(this.clock.now());
      const nextRun = time === undefined ? undefined : new Date(time);
      return { name, schedule: timing.description, timeZone: timing.timeZone, nextRun };
    });
  }

  /** Runs a task now, started or not, and rejects if it fails. False if an earlier run is in the way. */
  async run(name: string): Promise<boolean> {
    const { tasks } = this.timetable;
    if (!tasks.has(name)) await this.#loadLazyModules();
    const task = tasks.get(name);
    if (task) return this.runner.run(task, this.clock.now());
    throw new PosternError(
      'E_UNKNOWN_TASK',
      `No scheduled task is named '${name}'. Check that a module provides its class.${didYouMean(name, tasks.keys())}`,
    );
  }

  /** @internal */
  beforeApplicationShutdown(): Promise<void> {
    this.#closed = true;
    return this.stop();
  }

  async #start(alarms: Map<Task, () => void>): Promise<void> {
    const arm = (task: Task, next: NextRun, after: number): void => {
      const time = next(after);
      if (time === undefined || this.#alarms !== alarms) return;
      const ring = (): Promise<void> => {
        // Counting from now drops the ticks that a paused process has missed.
        arm(task, next, Math.max(time, this.clock.now()));
        return this.runner.tick(task, time);
      };
      alarms.set(
        task,
        this.kernel.run(() => this.clock.alarm(time, ring)),
      );
    };
    try {
      for (const [task, next] of await this.#load()) arm(task, next, this.clock.now());
    } catch (error) {
      if (this.#alarms === alarms) this.#alarms = undefined;
      throw error;
    }
  }

  async #load(): Promise<[Task, NextRun][]> {
    await this.#loadLazyModules();
    return Promise.all([...this.timetable.tasks.values()].map(async (task) => [task, await task.timing.load()]));
  }

  /** No request will ever load them in a scheduler process. The list grows as nested ones appear. */
  async #loadLazyModules(): Promise<void> {
    for (const entry of this.kernel.graph.lazy) await entry.startUp.run();
  }
}

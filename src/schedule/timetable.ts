import { toMilliseconds } from '../core/duration.js';
import { Inject, Injectable } from '../core/injection/decorators.js';
import { Discovery, type DiscoveredProvider } from '../core/modules/discovery.js';
import { PosternError } from '../core/postern-error.js';
import { SCHEDULE_OPTIONS, type ScheduleOptions } from './schedule-options.js';
import { declarationsOf, type Declaration, type TaskOptions, type TaskRun } from './task.decorators.js';
import { checkTimeZone, timingOf, type Timing } from './timing.js';

export interface Task {
  readonly name: string;
  /** Tasks of one group do not overlap: the unnamed schedules of one method. */
  readonly group: string;
  readonly options: TaskOptions;
  readonly timing: Timing;
  call(run: TaskRun): Promise<unknown>;
}

/** Finds and checks the tasks at boot, without building their providers. */
@Injectable()
export class Timetable {
  readonly tasks = new Map<string, Task>();
  /** In milliseconds. */
  readonly lease: number;
  readonly shutdownTimeout: number;
  readonly #timeZone: string;
  readonly #seen = new WeakSet<object>();

  constructor(
    private readonly discovery: Discovery,
    @Inject(SCHEDULE_OPTIONS) readonly options: ScheduleOptions,
  ) {
    this.lease = toMilliseconds(options.lease ?? 60, "ScheduleModule's lease");
    this.shutdownTimeout = toMilliseconds(options.shutdownTimeout ?? 30, "ScheduleModule's shutdownTimeout");
    this.#timeZone = options.timeZone ?? 'UTC';
    checkTimeZone(this.#timeZone, 'ScheduleModule');
    if (this.lease === 0)
      throw new PosternError('E_INVALID_SCHEDULE', "ScheduleModule's lease is zero. Give one such as '60s'.");
  }

  onModuleInit(): void {
    this.discovery.watch((provider) => {
      // A class that two modules provide is still one task.
      if (this.#seen.has(provider.type)) return;
      const declarations = declarationsOf(provider.type);
      const tasks = declarations.map((declaration, index) =>
        this.#task(provider, declaration, declarations.slice(0, index)),
      );
      for (const task of tasks) this.#add(task);
      this.#seen.add(provider.type);
    });
  }

  #task(provider: DiscoveredProvider, declaration: Declaration, earlier: readonly Declaration[]): Task {
    const { method, options } = declaration;
    const label = `${provider.type.name}.${String(method)}`;
    const twins = earlier.filter((other) => other.method === method && other.options.name === undefined).length;
    return {
      name: options.name ?? (twins === 0 ? label : `${label}#${twins + 1}`),
      group: options.name ?? label,
      options,
      timing: timingOf(declaration, this.#timeZone, label),
      call: async (run) => ((await provider.get()) as Record<string | symbol, (run: TaskRun) => unknown>)[method]!(run),
    };
  }

  #add(task: Task): void {
    if (this.tasks.has(task.name)) {
      throw new PosternError(
        'E_DUPLICATE_TASK',
        `Two scheduled tasks are named '${task.name}'. Give one of them another \`name\`.`,
      );
    }
    this.tasks.set(task.name, task);
  }
}

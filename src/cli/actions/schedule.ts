import { PosternError } from '../../core/postern-error.js';
import { Scheduler } from '../../schedule/scheduler.js';
import { serviceOf, withApplication, type OpenOptions } from '../application/open.js';
import { stopSignal, untilAborted } from '../stop-signal.js';
import { print, printJson, printTable, warn } from '../terminal.js';

function withScheduler<T>(work: (scheduler: Scheduler) => Promise<T>, options?: OpenOptions): Promise<T> {
  return withApplication(async (app) => work(await serviceOf(app, Scheduler, 'ScheduleModule')), options);
}

export function work(): Promise<void> {
  return withScheduler(
    async (scheduler) => {
      const signal = stopSignal();
      await scheduler.start();
      warn(`Running the schedule. Tasks: ${(await scheduler.list()).length}.`);
      await untilAborted(signal);
      warn('Stopping once the running tasks have finished.');
    },
    { shareOutput: true },
  );
}

export async function list(options: { json?: boolean }): Promise<void> {
  const tasks = (await withScheduler((scheduler) => scheduler.list())).map(({ name, schedule, timeZone, nextRun }) => ({
    name,
    schedule,
    time_zone: timeZone ?? null,
    next_run: nextRun?.toISOString() ?? null,
  }));
  if (options.json) return printJson(tasks);
  printTable(['Task', 'Schedule', 'Time zone', 'Next run'], tasks.map(Object.values));
}

export async function run(name: string): Promise<void> {
  if (await withScheduler((scheduler) => scheduler.run(name))) return print(`Ran ${name}`);
  throw new PosternError('E_TASK_BUSY', `An earlier run of ${name} is still going. Try again when it has finished.`);
}

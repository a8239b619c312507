export { FakeScheduleClock, ScheduleClock } from './schedule-clock.js';
export type { ScheduleOptions } from './schedule-options.js';
export { ScheduleModule } from './schedule.module.js';
export { Scheduler, type ScheduledTask } from './scheduler.js';
export { Cron, Every, type CronOptions, type TaskOptions, type TaskRun } from './task.decorators.js';

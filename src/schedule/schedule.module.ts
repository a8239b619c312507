import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { SCHEDULE_OPTIONS, type ScheduleOptions } from './schedule-options.js';
import { Scheduler } from './scheduler.js';
import { TaskRunner } from './task-runner.js';
import { Timetable } from './timetable.js';

/** Checks every `@Cron` and `@Every` at boot, and provides `Scheduler`. Importing it starts no timer. */
@FrameworkModule({ providers: [Timetable, TaskRunner, Scheduler], exports: [Scheduler] })
export class ScheduleModule {
  static forRoot(options: ScheduleOptions = {}): DynamicModule {
    return configure(ScheduleModule, SCHEDULE_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<ScheduleOptions>): DynamicModule {
    return configureAsync(ScheduleModule, SCHEDULE_OPTIONS, options);
  }
}

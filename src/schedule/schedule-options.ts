import type { Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';
import type { StateDriver } from '../core/state/state-store.js';

export interface ScheduleOptions {
  /** For cron expressions that name none. Default: UTC. */
  timeZone?: string;
  /** Where processes agree on who runs what. Default: the store of `StateModule`. */
  store?: StateDriver;
  /** How long a task stays blocked after the process that ran it crashes. Default: 60 seconds. */
  lease?: Duration;
  /** How long stopping waits for running tasks. Default: 30 seconds. */
  shutdownTimeout?: Duration;
}

export const SCHEDULE_OPTIONS = new InjectionToken<ScheduleOptions>('SCHEDULE_OPTIONS', { useFactory: () => ({}) });

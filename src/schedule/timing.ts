import { toMilliseconds } from '../core/duration.js';
import { PosternError } from '../core/postern-error.js';
import { cronMistake } from './cron-syntax.js';
import type { Declaration } from './task.decorators.js';

/** The first time to run that is later than `after`, in epoch milliseconds. */
export type NextRun = (after: number) => number | undefined;

export interface Timing {
  readonly description: string;
  readonly timeZone: string | undefined;
  load(): Promise<NextRun>;
}

export function checkTimeZone(timeZone: string, place: string): void {
  try {
    if (timeZone !== 'UTC') new Intl.DateTimeFormat('en', { timeZone });
  } catch {
    throw new PosternError(
      'E_INVALID_SCHEDULE',
      `${place} has the time zone '${timeZone}'. Give an IANA name such as 'Europe/Paris'.`,
    );
  }
}

function cronTiming(expression: string, timeZone: string, place: string): Timing {
  const invalid = (problem: string): PosternError =>
    new PosternError(
      'E_INVALID_SCHEDULE',
      `${place} has the cron expression '${expression}', but ${problem}. Give one such as '30 3 * * *'.`,
    );
  const mistake = cronMistake(expression);
  if (mistake) throw invalid(mistake);
  checkTimeZone(timeZone, place);
  return {
    description: expression,
    timeZone,
    async load() {
      const { Cron } = await import('croner');
      try {
        // With this rule a list of hours, like a single hour, runs once when the clocks change.
        const cron = new Cron(expression.trim(), { timezone: timeZone, fixedTimeRule: 'no-wildcard' });
        if (!cron.nextRun(new Date(0))) throw new Error('it names no date that exists');
        return (after) => cron.nextRun(new Date(after))?.getTime();
      } catch (error) {
        throw invalid((error as Error).message.replace(/\.$/, ''));
      }
    },
  };
}

/** Checks a declaration's times. `place` names it in errors. */
export function timingOf({ when, options }: Declaration, defaultTimeZone: string, place: string): Timing {
  if ('cron' in when) return cronTiming(when.cron, options.timeZone ?? defaultTimeZone, place);
  const interval = toMilliseconds(when.every, `The interval of ${place}`);
  if (interval === 0)
    throw new PosternError('E_INVALID_SCHEDULE', `${place} has an interval of zero. Give one such as '5m'.`);
  return {
    description: `every ${/[a-z]/.test(String(when.every)) ? when.every : `${when.every}s`}`,
    timeZone: undefined,
    // Counted from the epoch rather than from the start, so that all processes mean the same ticks.
    load: async () => (after) => (Math.floor(after / interval) + 1) * interval,
  };
}

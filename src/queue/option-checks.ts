import { toMilliseconds, type Duration } from '../core/duration.js';
import { PosternError } from '../core/postern-error.js';

export const DEFAULT_QUEUE = 'default';

/** Node runs a longer timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** Lower case only, so that databases agree on which names are equal. */
export function checkQueueName(name: string): string {
  if (typeof name === 'string' && /^[a-z0-9][a-z0-9_.-]{0,63}$/.test(name)) return name;
  throw new PosternError(
    'E_INVALID_QUEUE_OPTIONS',
    `${JSON.stringify(name)} cannot name a queue. Use up to 64 lower-case letters, digits and . _ -.`,
  );
}

export function positiveInteger(value: number, name: string): number {
  if (Number.isSafeInteger(value) && value > 0) return value;
  throw new PosternError('E_INVALID_QUEUE_OPTIONS', `${name} is ${String(value)}. Give a whole number of 1 or more.`);
}

export function timerDuration(duration: Duration, name: string): number {
  const milliseconds = toMilliseconds(duration, name);
  if (milliseconds > 0 && milliseconds <= LONGEST_TIMER) return milliseconds;
  throw new PosternError('E_INVALID_QUEUE_OPTIONS', `${name} is ${duration}. Give a time between 1 ms and 24 days.`);
}

import type { Duration } from '../core/duration.js';
import { lineage, type AbstractClass } from '../core/injection/token.js';
import { PosternError } from '../core/postern-error.js';

export interface TaskOptions {
  /** Identifies the task in listings, logs and across processes. Default: `Class.method`. */
  name?: string;
  /** Lets a run start while an earlier one is still going. Default: that run is skipped. */
  overlap?: boolean;
  /** Runs in each scheduler process, as for cleaning a local disk. Default: in one of them. */
  everyProcess?: boolean;
}

export interface CronOptions extends TaskOptions {
  /** An IANA name such as `Europe/Paris`. Default: the module's, else UTC. */
  timeZone?: string;
}

/** What a task's method is called with. */
export interface TaskRun {
  readonly scheduledAt: Date;
  /** Aborts when the scheduler stops, or when the run can no longer keep others from overlapping it. */
  readonly signal: AbortSignal;
}

export interface Declaration {
  readonly method: string | symbol;
  readonly when: { cron: string } | { every: Duration };
  readonly options: CronOptions;
}

const declarations = new WeakMap<object, Declaration[]>();

function declare(when: Declaration['when'], options: CronOptions): MethodDecorator {
  return (prototype, method) => {
    if (typeof prototype === 'function') {
      throw new PosternError(
        'E_INVALID_SCHEDULE',
        `${prototype.name}.${String(method)} is static, so it cannot be scheduled. Remove \`static\`.`,
      );
    }
    declarations.set(prototype, [{ method, when, options }, ...(declarations.get(prototype) ?? [])]);
  };
}

/**
 * Runs a provider's method at the times of a cron expression. Six fields start with seconds.
 *
 * @example @Cron('0 3 * * *', { timeZone: 'Europe/Paris' })
 */
export function Cron(expression: string, options: CronOptions = {}): MethodDecorator {
  return declare({ cron: expression }, options);
}

/** Runs a provider's method at each multiple of `interval` on the clock: for `'15m'`, at :00, :15, :30 and :45 UTC. */
export function Every(interval: Duration, options: TaskOptions = {}): MethodDecorator {
  return declare({ every: interval }, options);
}

/** A subclass that schedules a method replaces its parent's schedule for it. */
export function declarationsOf(type: AbstractClass): Declaration[] {
  return lineage(type).reduce<Declaration[]>((inherited, ancestor) => {
    const own = declarations.get(ancestor.prototype as object) ?? [];
    return [...inherited.filter(({ method }) => !own.some((other) => other.method === method)), ...own];
  }, []);
}

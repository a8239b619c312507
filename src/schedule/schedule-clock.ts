import { toMilliseconds, type Duration } from '../core/duration.js';
import { Injectable } from '../core/injection/decorators.js';

/** A long timer would miss a corrected clock or a suspended machine, and overflows after 24 days. */
const LONGEST_SLEEP = 30_000;

/** The time as the scheduler sees it. Tests replace it with a `FakeScheduleClock`. */
@Injectable({ providedIn: 'root' })
export class ScheduleClock {
  /** In epoch milliseconds. */
  now(): number {
    return Date.now();
  }

  /** @internal Calls `ring` at `time`, never before it. Returns the function that cancels. */
  alarm(time: number, ring: () => Promise<void>): () => void {
    let timer: NodeJS.Timeout;
    const sleep = (): void => {
      const delay = Math.max(0, Math.min(time - this.now(), LONGEST_SLEEP));
      timer = setTimeout(() => (this.now() < time ? sleep() : void ring()), delay);
    };
    sleep();
    return () => clearTimeout(timer);
  }
}

/**
 * A clock that stands still until a test moves it.
 *
 * @example bootstrap(AppModule, { overrides: [{ provide: ScheduleClock, useValue: new FakeScheduleClock() }] })
 */
export class FakeScheduleClock extends ScheduleClock {
  readonly #alarms = new Set<{ time: number; ring: () => Promise<void> }>();
  #now: number;

  constructor(start: Date | string = new Date()) {
    super();
    this.#now = new Date(start).getTime();
  }

  override now(): number {
    return this.#now;
  }

  /** Moves on, and awaits in order every run that a started scheduler has due on the way. */
  async travel(duration: Duration): Promise<void> {
    const end = this.#now + toMilliseconds(duration);
    for (;;) {
      const [next] = [...this.#alarms].sort((a, b) => a.time - b.time);
      if (!next || next.time > end) break;
      this.#alarms.delete(next);
      this.#now = Math.max(this.#now, next.time);
      await next.ring();
    }
    this.#now = Math.max(this.#now, end);
  }

  /** @internal */
  override alarm(time: number, ring: () => Promise<void>): () => void {
    const alarm = { time, ring };
    this.#alarms.add(alarm);
    return () => void this.#alarms.delete(alarm);
  }
}

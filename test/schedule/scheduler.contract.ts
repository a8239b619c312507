import { randomUUID } from 'node:crypto';
import { expect, it } from '@jest/globals';
import type { BootstrapOptions, Provider } from 'postern';
import {
  Every,
  FakeScheduleClock,
  ScheduleClock,
  ScheduleModule,
  Scheduler,
  type ScheduleOptions,
  type TaskOptions,
} from 'postern/schedule';
import { boot, latch, type Metadata } from '../support/app.js';

interface Setup extends BootstrapOptions {
  at?: string;
  imports?: Metadata['imports'];
  options?: ScheduleOptions;
}

/** Boots an application with a clock of its own, and starts its scheduler. */
export async function started(
  providers: Provider[],
  { at = '2030-01-01T00:00:30Z', imports = [], options, ...rest }: Setup = {},
) {
  const clock = new FakeScheduleClock(at);
  const overrides = [{ provide: ScheduleClock, useValue: clock }];
  const app = await boot({ imports: [...imports, ScheduleModule.forRoot(options)], providers }, { overrides, ...rest });
  const scheduler = await app.make(Scheduler);
  await scheduler.start();
  return { app, clock, scheduler };
}

/** What two schedulers do on every store. `imports` gives each application the same one. */
export function schedulerContract(imports: () => Metadata['imports']) {
  async function pair(work: (minute: number) => unknown, options: TaskOptions = {}) {
    class Tasks {
      @Every('1m', { name: randomUUID(), ...options })
      run({ scheduledAt }) {
        return work(scheduledAt.getUTCMinutes());
      }
    }
    return [await started([Tasks], { imports: imports() }), await started([Tasks], { imports: imports() })] as const;
  }

  it('runs each tick once, when schedulers race and when one lags', async () => {
    const runs: number[] = [];
    const [a, b] = await pair((minute) => runs.push(minute));
    for (let round = 0; round < 3; round++) await Promise.all([a.clock.travel('1m'), b.clock.travel('1m')]);
    await a.clock.travel('2m');
    await b.clock.travel('3m');
    expect(runs).toEqual([1, 2, 3, 4, 5, 6]);
  });

  it('runs in every process when asked to', async () => {
    const runs: number[] = [];
    for (const { clock } of await pair((minute) => runs.push(minute), { everyProcess: true })) await clock.travel('1m');
    expect(runs).toEqual([1, 1]);
  });

  it.each([
    ['skips the ticks that would overlap a run elsewhere', false, [1, 3]],
    ['lets runs overlap when asked to', true, [1, 2, 3]],
  ])('%s', async (_title, overlap, expected) => {
    const runs: number[] = [];
    const [begun, done] = [latch(), latch()];
    const [a, b] = await pair((minute) => runs.push(minute) === 1 && (begun.open(), done.opened), { overlap });
    const first = a.clock.travel('1m');
    await begun.opened;
    await b.clock.travel('2m');
    done.open();
    await first;
    await b.clock.travel('1m');
    expect(runs).toEqual(expected);
  });
}

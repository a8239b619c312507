import { describe, expect, it, jest } from '@jest/globals';
import { Cron as Croner } from 'croner';
import { currentContext, Injectable, lazyModule, memoryState, Module, StateModule, type StateStore } from 'postern';
import { Cron, Every, ScheduleModule, Scheduler, type TaskRun } from 'postern/schedule';
import { boot, captureLogs, latch } from '../support/app.js';
import { schedulerContract, started } from './scheduler.contract.js';

const newStore = () => memoryState()(undefined!) as StateStore;

/** A provider whose `run` method carries the decorators. */
function task(work: (run: TaskRun) => unknown, ...decorators: MethodDecorator[]) {
  class Tasks {
    run(run: TaskRun) {
      return work(run);
    }
  }
  for (const decorator of decorators.toReversed()) decorator(Tasks.prototype, 'run', {});
  return Tasks;
}

async function withFakeTimers(work: () => Promise<void>) {
  jest.useFakeTimers({ now: new Date('2030-01-01T00:00:00Z') });
  await work().finally(() => jest.useRealTimers());
}

describe('in memory', () => {
  const store = newStore();
  schedulerContract(() => [StateModule.forRoot({ store: () => store })]);
});

describe('times', () => {
  const berlin = { timeZone: 'Europe/Berlin' };
  it.each([
    ['in UTC by default', Cron('0 3 * * *'), '2030-01-01T00:00Z', '2d', ['01T03:00', '02T03:00']],
    ['in a time zone', Cron('0 9 * * *', { timeZone: 'Asia/Kathmandu' }), '2030-01-01T00:00Z', '1d', ['01T03:15']],
    [
      'once, late, when the hour is skipped',
      Cron('30 2 * * *', berlin),
      '2030-03-30T00:00Z',
      '3d',
      ['30T01:30', '31T01:00', '01T00:30'],
    ],
    [
      'once when the hour repeats',
      Cron('30 2 * * *', berlin),
      '2030-10-26T00:00Z',
      '3d',
      ['26T00:30', '27T00:30', '28T01:30'],
    ],
    [
      'once for a list of hours too',
      Cron('30 2,14 * * *', berlin),
      '2030-10-27T00:00Z',
      '1d',
      ['27T00:30', '27T13:30'],
    ],
    [
      'hourly through a repeated hour',
      Cron('30 * * * *', berlin),
      '2030-10-27T00:00Z',
      '3h',
      ['27T00:30', '27T01:30', '27T02:30'],
    ],
    ['at multiples of an interval', Every('15m'), '2030-01-01T00:07Z', '30m', ['01T00:15', '01T00:30']],
  ])('runs a task %s', async (_title, decorator, at, duration, expected) => {
    const runs: string[] = [];
    const { clock } = await started(
      [task(({ scheduledAt }) => runs.push(scheduledAt.toISOString().slice(8, 16)), decorator)],
      { at },
    );
    await clock.travel(duration);
    expect(runs).toEqual(expected);
  });

  it("lists the tasks, in the module's time zone", async () => {
    const Tasks = task(
      () => {},
      Cron('0 9 * * *'),
      Every(90),
      Cron('0 0 0 1 1 * 2020', { name: 'past', timeZone: 'UTC' }),
    );
    const { scheduler } = await started([Tasks], { options: { timeZone: 'Asia/Tokyo' } });
    expect(await scheduler.list()).toEqual([
      { name: 'Tasks.run', schedule: '0 9 * * *', timeZone: 'Asia/Tokyo', nextRun: new Date('2030-01-02T00:00Z') },
      { name: 'Tasks.run#2', schedule: 'every 90s', timeZone: undefined, nextRun: new Date('2030-01-01T00:01:30Z') },
      { name: 'past', schedule: '0 0 0 1 1 * 2020', timeZone: 'UTC', nextRun: undefined },
    ]);
  });

  it('sets timers only between start() and stop(), and not early for a distant run', () =>
    withFakeTimers(async () => {
      const work = jest.fn();
      const scheduler = await (
        await boot({ imports: [ScheduleModule], providers: [task(work, Cron('@monthly'))] })
      ).make(Scheduler);
      expect(jest.getTimerCount()).toBe(0);
      await Promise.all([scheduler.start(), scheduler.start()]);
      expect(jest.getTimerCount()).toBe(1);
      await jest.advanceTimersByTimeAsync(90_000);
      expect(work).not.toHaveBeenCalled();
      // As when a machine wakes after months: one late run, not one for each month.
      jest.setSystemTime(new Date('2030-06-10T00:00Z'));
      await jest.advanceTimersByTimeAsync(90_000);
      expect(work).toHaveBeenCalledTimes(1);
      await scheduler.stop();
      const overtaken = scheduler.start();
      await scheduler.stop();
      await overtaken;
      expect(jest.getTimerCount()).toBe(0);
    }));
});

describe('runs', () => {
  it('builds the provider on its first run, and gives each run a context of its own', async () => {
    const events: unknown[] = [];
    @Injectable({ scope: 'request' })
    class Tasks {
      constructor() {
        events.push(currentContext()!.id);
      }
      @Every('1m')
      run() {}
      onModuleDestroy() {
        events.push('ended');
      }
    }
    const { clock } = await started([Tasks]);
    expect(events).toEqual([]);
    await clock.travel('2m');
    expect(events).toEqual([expect.any(String), 'ended', expect.any(String), 'ended']);
    expect(events[0]).not.toBe(events[2]);
  });

  it('logs a failure and goes on', async () => {
    const { entries, logging } = captureLogs();
    const work = jest.fn<() => Promise<void>>().mockRejectedValueOnce(new Error('No disk'));
    await (await started([task(work, Every('1m'))], { logging })).clock.travel('2m');
    expect(entries).toMatchObject([
      { level: 'error', task: 'Tasks.run', err: { message: 'No disk' }, request_id: expect.any(String) },
      { level: 'info', task: 'Tasks.run' },
    ]);
  });

  it('runs a task by name without starting, and rejects with its error', async () => {
    const work = jest.fn<() => Promise<void>>().mockRejectedValueOnce(new Error('No disk'));
    const imports = [ScheduleModule.forRootAsync({ useFactory: () => ({}) })];
    const scheduler = await (
      await boot({ imports, providers: [task(work, Every('1d', { name: 'backup' }))] })
    ).make<Scheduler>('schedule');
    await expect(scheduler.run('backup')).rejects.toThrow('No disk');
    expect(await Promise.all([scheduler.run('backup'), scheduler.run('backup')])).toEqual([true, false]);
    await expect(scheduler.run('bakup')).rejects.toThrow(/E_UNKNOWN_TASK.*Did you mean 'backup'/);
  });

  it('finds tasks in lazy modules and parent classes, and each only once', async () => {
    const runs: string[] = [];
    class Base {
      @Every('1m')
      inherited() {
        runs.push('inherited');
      }
      @Every('1m')
      replaced() {}
    }
    class Child extends Base {
      @Every('2m')
      override replaced() {
        runs.push('replaced');
      }
    }
    const Shared = task(() => runs.push('shared'), Every('2m'));
    @Module({ providers: [Child, Shared], exports: [Child] })
    class Reports {}
    const { clock } = await started([Shared], {
      imports: [lazyModule(async () => ({ Reports }), { provides: [Child] })],
    });
    await clock.travel('2m');
    expect(runs.sort()).toEqual(['inherited', 'inherited', 'replaced', 'shared']);
  });

  it('renews its lease while a task runs, and signals the task when the lease is lost', () =>
    withFakeTimers(async () => {
      const store = newStore();
      const [begun, done] = [latch<AbortSignal>(), latch()];
      const Tasks = task(({ signal }) => (begun.open(signal), done.opened), Every('1d'));
      const options = { store: () => store, lease: '3s' };
      const [a, b] = [await started([Tasks], { options }), await started([Tasks], { options })];
      const running = a.scheduler.run('Tasks.run');
      const signal = await begun.opened;
      await jest.advanceTimersByTimeAsync(60_000);
      expect([await b.scheduler.run('Tasks.run'), signal.aborted]).toEqual([false, false]);
      jest.spyOn(store, 'swap').mockRejectedValue(new Error('Down'));
      await jest.advanceTimersByTimeAsync(3000);
      expect(signal.aborted).toBe(true);
      done.open();
      expect(await running).toBe(true);
    }));

  it('signals a running task at close, and waits for it before other services close', async () => {
    const events: string[] = [];
    const begun = latch();
    class Tasks {
      @Every('1m')
      async run({ signal }: TaskRun) {
        begun.open();
        await new Promise((resolve) => signal.addEventListener('abort', () => setTimeout(resolve, 20)));
        events.push('finished');
      }
      onModuleDestroy() {
        events.push('closed');
      }
    }
    const { app, clock, scheduler } = await started([Tasks]);
    const travelling = clock.travel('5m');
    await begun.opened;
    await Promise.all([app.close(), travelling]);
    expect(events).toEqual(['finished', 'closed']);
    await expect(scheduler.start()).rejects.toThrow('E_APPLICATION_CLOSED');
  });

  it('stops waiting for a task at the shutdown time-out', async () => {
    const { entries, logging } = captureLogs();
    const begun = latch();
    const Tasks = task(() => new Promise(() => begun.open()), Every('1m', { overlap: true }));
    const { app, clock } = await started([Tasks], { logging, options: { shutdownTimeout: '20ms' } });
    void clock.travel('1m');
    await begun.opened;
    await app.close();
    expect(entries).toMatchObject([{ level: 'warn', msg: expect.stringContaining('still running') }]);
  });
});

describe('the check at boot', () => {
  const check = (...decorators: MethodDecorator[]) =>
    boot({ imports: [ScheduleModule], providers: [task(() => {}, ...decorators)] });

  it.each([
    [Cron('61 * * * *'), "Tasks.run has the cron expression '61 * * * *', but '61' is not a valid minute"],
    [Cron('0 0 * * MOM'), "'MOM' is not a valid day of the week"],
    [Cron('*/0 * * * *'), "'*/0' is not a valid minute"],
    [Cron('0 9-5 * * *'), "'9-5' is not a valid hour"],
    [Cron('* * * *'), 'it needs five fields'],
    [Cron(undefined!), 'it is not text'],
    [Cron('* * * * *', { timeZone: 'Mars/Olympus' }), "has the time zone 'Mars/Olympus'"],
    [Every(0), 'an interval of zero'],
    [Every('often'), 'E_INVALID_DURATION: The interval of Tasks.run'],
  ])('refuses a mistake (%#)', (decorator, message) => expect(check(decorator)).rejects.toThrow(message));

  it('refuses two tasks of one name, and a static method', async () => {
    await expect(check(Every(1, { name: 'a' }), Every(2, { name: 'a' }))).rejects.toThrow('E_DUPLICATE_TASK');
    expect(() => Every(1)(class Tasks {}, 'run', {})).toThrow('Tasks.run is static');
  });

  it('accepts what croner accepts', async () => {
    const expressions = [
      '@daily',
      ' */5  0-23/2 1,15 JAN-mar mon-FRI ',
      '*/60 * * * * *',
      '0 0 L * ?',
      '0 0 LW * *',
      '0 0 15W * *',
      '0 0 * * 5L',
      '0 0 * * FRI#2',
      '0 0 * * 5#L',
      '0 0 1 * +MON',
      '0 0 * * 1-7',
      '0 0 * * SAT-SUN',
      '0 0 * * MON-FRI/2',
      '0 0 0 1 1 * 2040-2050',
    ];
    for (const expression of expressions) expect(new Croner(expression.trim()).nextRun()).not.toBeNull();
    const app = await check(...expressions.map((expression) => Cron(expression)));
    expect(await (await app.make(Scheduler)).list()).toHaveLength(expressions.length);
  });

  it('refuses at start() a date that never comes', async () => {
    await expect(started([task(() => {}, Cron('0 0 30 2 *'))])).rejects.toThrow(
      /E_INVALID_SCHEDULE.*no date that exists/,
    );
  });
});

import { describe, expect, it } from '@jest/globals';
import { once } from 'node:events';
import { Database } from 'postern/database';
import { UnrecoverableError } from 'postern/queue';
import { eventually, recordingJob, start, type DriverKind } from './setup.js';

const fail = () => {
  throw new Error('Broken');
};

/** What every driver does, the sync driver and the fake included. */
export function driverContract(kind: DriverKind) {
  describe(`the ${kind} queue`, () => {
    it('runs each job once, in order, with its id and queue', async () => {
      const job = recordingJob();
      const { queue, finish, failed } = await start(kind, [job.type]);
      const ids = [];
      for (let number = 0; number < 12; number++) ids.push(await queue.dispatch(job.type, number));
      await finish();
      expect(job.runs.map(({ payload, run }) => [payload, run.id, run.queue, run.attempt])).toEqual(
        ids.map((id, number) => [number, id, 'default', 1]),
      );
      expect(await failed.list()).toEqual([]);
    });

    it('hands the job a copy of the payload, as it was at dispatch', async () => {
      const job = recordingJob();
      const { queue, finish } = await start(kind, [job.type]);
      const make = () => ({
        text: `'"\\ ? $1 :name \0 \ud800 日本語 🎉`,
        at: new Date(1e12),
        key: 2n ** 70n,
        file: Buffer.alloc(100_000, 200),
        list: [null, 1.5, { $type: 'date', value: 'not one' }],
      });
      const payload = make();
      const dispatched = queue.dispatch(job.type, payload);
      payload.list.length = 0;
      await dispatched;
      await queue.dispatch(job.type, undefined);
      await queue.dispatch(job.type, make(), { encrypted: true });
      await finish();
      expect(job.payloads()).toEqual([make(), undefined, make()]);
    });

    it('refuses a payload that cannot be stored', async () => {
      const job = recordingJob();
      const { queue } = await start(kind, [job.type]);
      await expect(queue.dispatch(job.type, { call() {} })).rejects.toMatchObject({ code: 'E_JOB_PAYLOAD' });
      expect([await queue.size(), job.runs]).toEqual([0, []]);
    });

    it('holds a delayed job back until it is due', async () => {
      const job = recordingJob();
      const { queue, worker } = await start(kind, [job.type]);
      await queue.dispatch(job.type, 'next year', { delay: '365d' });
      await queue.dispatch(job.type, 'tomorrow', { delay: new Date(Date.now() + 864e5), queue: 'later' });
      const before = Date.now();
      await queue.dispatch(job.type, 'soon', { delay: '150ms' });
      await eventually(async () => (await worker.drain(), (await queue.size()) === 2));
      expect(job.payloads()).toEqual(['soon']);
      expect(job.runs[0].at - before).toBeGreaterThanOrEqual(150);
      expect([await queue.size(), await queue.size('later'), await queue.size('unused')]).toEqual([2, 1, 0]);
    });

    it('retries after each backoff, with a fresh payload, until the job succeeds', async () => {
      const job = recordingJob({ attempts: 4, backoff: ['30ms', '120ms'] }, (payload, { attempt }) => {
        payload.seen++;
        if (attempt < 4) fail();
      });
      const { queue, finish, failed } = await start(kind, [job.type]);
      await queue.dispatch(job.type, { seen: 0 });
      await finish();
      expect(job.runs.map(({ run, payload }) => `${run.attempt}:${payload.seen}`)).toEqual([
        '1:1',
        '2:1',
        '3:1',
        '4:1',
      ]);
      [30, 120, 120].forEach((wait, i) => expect(job.runs[i + 1].at - job.runs[i].at).toBeGreaterThanOrEqual(wait));
      expect([await failed.list(), job.failures]).toEqual([[], []]);
    });

    it('keeps a job that has no attempt left, calls its hook once, and can retry it', async () => {
      let broken = true;
      const job = recordingJob({ attempts: 2, queue: 'reports' }, () => {
        if (broken) throw new Error('Broken \0 🎉 https://example.com/?token=hush');
      });
      const { queue, finish, failed } = await start(kind, [job.type]);
      const id = await queue.dispatch(job.type, { at: new Date(5) });
      await finish();
      const [failure, ...others] = await failed.list();
      expect(others).toEqual([]);
      expect(failure).toMatchObject({ id, name: 'test', queue: 'reports', payload: { at: new Date(5) } });
      expect(failure.error).toMatch(/^Error: Broken {2}🎉 https:\/\/example.com\/\?token=\[redacted\]\n +at /);
      expect(Math.abs(Date.now() - failure.failedAt.getTime())).toBeLessThan(60_000);
      expect(job.failures).toMatchObject([
        { payload: { at: new Date(5) }, error: { message: expect.stringContaining('Broken') } },
      ]);

      broken = false;
      expect(await failed.retry(id)).toBe(true);
      expect(await failed.retry(id)).toBe(false);
      await finish();
      expect(job.runs.map(({ run }) => run.attempt)).toEqual([1, 2, 1]);
      expect(await failed.list()).toEqual([]);
    });

    it('lists, forgets and retries failed jobs, and no others', async () => {
      const job = recordingJob({ attempts: 1 }, fail);
      const { queue, finish, failed, worker } = await start(kind, [job.type]);
      const ids = [];
      for (const name of ['a', 'b', 'a']) {
        ids.push(await queue.dispatch(job.type, name, { queue: name }));
        await finish().then(pause);
      }
      const waiting = await queue.dispatch(job.type, 'waiting', { delay: '1h' });
      expect((await failed.list({ limit: 2 })).map(({ id }) => id)).toEqual([ids[2], ids[1]]);
      for (const id of [waiting, 'meta', "' OR 1=1 --\0"]) {
        expect([await failed.forget(id), await failed.retry(id)]).toEqual([false, false]);
      }
      expect([await failed.forget(ids[0]), await failed.forget(ids[0])]).toEqual([true, false]);
      expect(await failed.retryAll()).toBe(2);
      await worker.drain();
      expect(job.payloads().slice(3).sort()).toEqual(['a', 'b']);
      expect(await queue.size()).toBe(1);
    });

    it('does not retry after an UnrecoverableError', async () => {
      const job = recordingJob({ attempts: 5 }, () => Promise.reject(new UnrecoverableError('Gone')));
      const { queue, finish, failed } = await start(kind, [job.type]);
      await queue.dispatch(job.type, 1);
      await finish();
      expect([job.runs.length, (await failed.list()).length]).toEqual([1, 1]);
    });

    it('aborts the signal at the time-out, and moves on even if the job ignores it', async () => {
      const job = recordingJob({ attempts: 2, timeout: '100ms' }, (_, { attempt, signal }) =>
        attempt === 1 ? signal.aborted || once(signal, 'abort') : new Promise(() => {}),
      );
      const { queue, finish, failed } = await start(kind, [job.type]);
      await queue.dispatch(job.type, 1);
      await finish();
      expect(job.runs.map(({ run }) => run.signal.reason.code)).toEqual(['E_JOB_TIMEOUT', 'E_JOB_TIMEOUT']);
      expect((await failed.list())[0].error).toContain('E_JOB_TIMEOUT');
    });

    it('sends a job after the outermost commit', async () => {
      const job = recordingJob();
      const { app, queue, finish } = await start(kind, [job.type]);
      const database = await app.make(Database);
      await database.transaction(async () => {
        await database.transaction(() => queue.dispatch(job.type, 'inner'));
        await queue.dispatch(job.type, 'outer');
        await pause();
        expect(job.runs).toEqual([]);
      });
      await finish();
      expect(job.payloads()).toEqual(['inner', 'outer']);
    });

    it('sends a job in spite of a rollback when afterCommit is off', async () => {
      const job = recordingJob();
      const { app, queue, finish } = await start(kind, [job.type]);
      const work = () => queue.dispatch(job.type, 'now', { afterCommit: false }).then(fail);
      await expect((await app.make(Database)).transaction(work)).rejects.toThrow('Broken');
      await finish();
      expect(job.payloads()).toEqual(['now']);
    });

    it('drops a job on rollback, and on that of a nested transaction only its own', async () => {
      const job = recordingJob();
      const { app, queue, finish } = await start(kind, [job.type]);
      const database = await app.make(Database);
      const rolledBack = (payload: string) =>
        expect(database.transaction(() => queue.dispatch(job.type, payload).then(fail))).rejects.toThrow('Broken');
      await rolledBack('first');
      await database.transaction(async () => {
        await rolledBack('inner');
        await queue.dispatch(job.type, 'kept');
      });
      await finish();
      expect(job.payloads()).toEqual(['kept']);
    });
  });
}

function pause() {
  return new Promise((resolve) => setTimeout(resolve, 10));
}

import { describe, expect, it, jest } from '@jest/globals';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from 'postern';
import { Database } from 'postern/database';
import { Job, type JobRun } from 'postern/queue';
import { latch } from '../support/app.js';
import { tcpProxy } from '../support/tcp-proxy.js';
import { afterTest, createStore, eventually, recordingJob, start, type DriverKind } from './setup.js';

/** Runs `work` with the clock ahead. */
async function later<T>(milliseconds: number, work: () => Promise<T>) {
  const now = Date.now.bind(Date);
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => now() + milliseconds);
  return work().finally(() => clock.mockRestore());
}

/** What the drivers do whose jobs outlive a process. */
export function durableContract(kind: DriverKind) {
  describe(`workers on ${kind}`, () => {
    it('works on the named queues only, the first before the second', async () => {
      const job = recordingJob();
      const { queue, worker } = await start(kind, [job.type]);
      for (const name of ['low', 'other', 'high', 'low', 'high']) await queue.dispatch(job.type, name, { queue: name });
      expect(await worker.drain({ queues: ['high', 'low'] })).toBe(4);
      expect(job.payloads()).toEqual(['high', 'high', 'low', 'low']);
      expect(await worker.drain()).toBe(1);
    });

    it('never gives one job to two workers', async () => {
      const store = await createStore(kind);
      const job = recordingJob({}, () => sleep(2));
      const apps = await Promise.all([1, 2, 3].map(() => store.start([job.type])));
      const numbers = Array.from({ length: 60 }, (_, number) => number);
      await Promise.all(numbers.map((number) => apps[number % 3].queue.dispatch(job.type, number)));
      await Promise.all(apps.map(({ worker }) => worker.drain({ concurrency: 4 })));
      expect(job.payloads().sort((a, b) => a - b)).toEqual(numbers);
    });

    it('renews the lease of a long job, so that no other worker runs it', async () => {
      const store = await createStore(kind);
      const job = recordingJob({}, () => sleep(4500));
      const apps = await Promise.all([1, 2].map(() => store.start([job.type], { worker: { lease: '2s' } })));
      await apps[0].queue.dispatch(job.type, 1);
      for (const { worker } of apps) void worker.run();
      await eventually(async () => (await apps[0].queue.size()) === 0);
      expect(job.runs).toHaveLength(1);
    });

    it('keeps a job that it does not know for a worker that does, under a renamed class', async () => {
      const store = await createStore(kind);
      const job = recordingJob({ attempts: 1 });
      const [producer, old] = [await store.start([job.type]), await store.start([])];
      await producer.queue.dispatch(job.type, 'kept');
      await old.worker.drain();
      expect(old.logs).toContainEqual(expect.objectContaining({ level: 'error', job: 'test' }));
      expect([await old.queue.size(), await old.failed.list()]).toEqual([1, []]);

      const seen = [];
      @Job('test', { attempts: 1 })
      class Renamed {
        handle(payload: string, { attempt }: JobRun) {
          seen.push([payload, attempt]);
        }
      }
      await later(61_000, (await store.start([Renamed])).finish);
      expect(seen).toEqual([['kept', 1]]);
    });

    it('moves a job that nobody has known for a day to the failed jobs', async () => {
      const store = await createStore(kind);
      const job = recordingJob();
      const [producer, old] = [await store.start([job.type]), await store.start([])];
      await producer.queue.dispatch(job.type, 'kept');
      await later(25 * 36e5, () => old.worker.drain());
      expect(await old.failed.list()).toMatchObject([
        { payload: 'kept', error: expect.stringContaining('E_JOB_UNKNOWN') },
      ]);
    });

    it('finishes the running job at close, while services are open, and takes no other', async () => {
      const store = await createStore(kind);
      const [running, proceed] = [latch(), latch()];
      const events = [];
      @Injectable()
      class Service {
        onModuleDestroy() {
          events.push('service closed');
        }
      }
      @Job('slow')
      class Slow {
        constructor(readonly service: Service) {}
        async handle(name: string) {
          running.open();
          await proceed.opened;
          events.push(name);
        }
      }
      const { app, queue, worker } = await store.start([Service, Slow]);
      await queue.dispatch(Slow, 'first');
      await queue.dispatch(Slow, 'second');
      const working = worker.run();
      await running.opened;
      const closed = app.close();
      await sleep(50);
      proceed.open();
      await Promise.all([closed, working]);
      expect(events).toEqual(['first', 'service closed']);
      expect(await (await store.start([])).queue.size()).toBe(1);
    });

    it('aborts a job that outlasts the shutdown time-out, and puts it back with its attempt', async () => {
      const store = await createStore(kind);
      const job = recordingJob({ attempts: 1 }, (_, { signal }) => job.runs.length === 1 && once(signal, 'abort'));
      const { app, queue, worker } = await store.start([job.type], { shutdownTimeout: '20ms' });
      await queue.dispatch(job.type, 1);
      void worker.run();
      await eventually(() => job.runs.length === 1);
      await app.close();
      expect(job.runs[0].run.signal.reason.code).toBe('E_WORKER_STOPPED');
      await (await store.start([job.type])).finish();
      expect([job.runs.map(({ run }) => run.attempt), job.failures]).toEqual([[1, 1], []]);
    });

    if (kind !== 'sqlite') outageContract(kind);
  });
}

function outageContract(kind: DriverKind) {
  async function behindProxy(job: ReturnType<typeof recordingJob>, lease = '30s') {
    const store = await createStore(kind);
    const proxy = await tcpProxy(store.url);
    afterTest(() => proxy.close());
    return { proxy, store, ...(await store.start([job.type], { url: proxy.url, worker: { lease } })) };
  }
  const unavailable = { status: 503, code: expect.stringMatching(/^E_(REDIS|DATABASE)_UNAVAILABLE$/) };

  it('answers 503 while the backend is down, from the start or later, and recovers with its worker', async () => {
    const job = recordingJob();
    const { proxy, queue, worker, logs } = await behindProxy(job);
    proxy.cut();
    void worker.run();
    for (const round of [1, 2]) {
      await expect(queue.dispatch(job.type, 'refused')).rejects.toMatchObject(unavailable);
      await eventually(() => logs.filter(({ msg }) => /cannot be reached/.test(msg)).length >= round);
      proxy.restore();
      await eventually(() => queue.dispatch(job.type, round));
      await eventually(async () => (await queue.size()) === 0);
      proxy.cut();
    }
    expect(job.payloads()).toEqual([1, 2]);
  });

  it('neither hangs a dispatch nor a stopping worker when the backend goes silent', async () => {
    const job = recordingJob();
    const { proxy, queue, worker, finish } = await behindProxy(job);
    // Leaves open connections in the pool.
    await Promise.all([queue.size(), queue.size(), queue.size()]);
    proxy.freeze();
    void worker.run();
    await Promise.all([expect(queue.dispatch(job.type, 1)).rejects.toMatchObject(unavailable), worker.stop()]);
    proxy.restore();
    await eventually(() => queue.dispatch(job.type, 2));
    await finish();
    expect(job.payloads()).toEqual([2]);
  });

  it('records a job that ended during an outage, and does not run it again', async () => {
    const job = recordingJob({}, () => proxy.cut());
    const { proxy, queue, worker } = await behindProxy(job);
    await queue.dispatch(job.type, 1);
    void worker.run();
    await eventually(() => job.runs.length === 1);
    await sleep(300);
    proxy.restore();
    await eventually(async () => (await queue.size()) === 0);
    expect(job.runs).toHaveLength(1);
  });

  it('aborts a job whose lease has passed to another worker, and leaves the outcome to that one', async () => {
    const proceed = latch();
    const job = recordingJob({ attempts: 1 }, (_, { signal }) =>
      job.runs.length === 1 ? (proxy.cut(), once(signal, 'abort')) : proceed.opened,
    );
    const { proxy, store, queue, worker } = await behindProxy(job, '500ms');
    await queue.dispatch(job.type, 1);
    void worker.run();
    await eventually(() => job.runs.length === 1);
    const other = await store.start([job.type], { worker: { lease: '4s' } });
    void other.worker.run();
    await eventually(() => job.runs.length === 2);
    proxy.restore();
    await eventually(() => job.runs[0].run.signal.aborted);
    await worker.stop();
    expect(job.runs[0].run.signal.reason.code).toBe('E_JOB_LEASE_LOST');
    expect(await other.queue.size()).toBe(1);
    proceed.open();
    await other.finish();
    expect(await other.failed.list()).toEqual([]);
  });

  if (kind === 'bullmq') {
    it('reports a job that could not be sent after the commit', async () => {
      const job = recordingJob();
      const { proxy, app, queue, logs } = await behindProxy(job);
      const database = await app.make(Database);
      proxy.cut();
      const id = await database.transaction(() => queue.dispatch(job.type, 1));
      expect(logs.filter(({ level }) => level === 'error')).toMatchObject([
        { err: { code: 'E_JOB_NOT_SENT', message: expect.stringContaining(id) } },
      ]);
    });
  }
}

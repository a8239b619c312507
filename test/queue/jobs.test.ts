import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Controller, currentContext, Injectable, lazyModule, Module, Post, type BootstrapOptions } from 'postern';
import type { Application } from 'postern';
import { Database, DatabaseModule, Migrator } from 'postern/database';
import { databaseQueue, FailedJobs, FakeQueue, Job, Queue, QueueModule, QueueWorker } from 'postern/queue';
import { boot, captureLogs, latch, serve, type Metadata } from '../support/app.js';
import { createStore, eventually, recordingJob, start } from './setup.js';

async function withoutDatabase(providers: Metadata['providers'], options?: BootstrapOptions) {
  const app = await boot({ imports: [QueueModule.forRoot()], providers }, options);
  return { app, queue: await app.make(Queue) };
}

async function query(app: Application, sql: string) {
  return (await (await app.make(Database)).manager()).query(sql);
}

describe('job classes', () => {
  it('are built on first run, and each run has a context with request-scoped services of its own', async () => {
    const events = [];
    let units = 0;
    @Injectable({ scope: 'request' })
    class Unit {
      readonly number = ++units;
      onModuleDestroy() {
        events.push(`closed ${this.number}`);
      }
    }
    @Job('scoped')
    @Injectable({ scope: 'request' })
    class Scoped {
      constructor(private readonly unit: Unit) {}
      handle() {
        events.push([this.unit.number, currentContext().id, currentContext().user]);
      }
    }
    const { app, queue } = await withoutDatabase([Unit, Scoped]);
    expect(units).toBe(0);
    const ids = await app.runInContext(async (context) => {
      context.user = { id: 1 };
      return [await queue.dispatch(Scoped), await queue.dispatch(Scoped)];
    });
    expect(events).toEqual([[1, ids[0], undefined], 'closed 1', [2, ids[1], undefined], 'closed 2']);
  });

  it('stop the boot when two share a name', async () => {
    await expect(withoutDatabase([recordingJob().type, recordingJob().type])).rejects.toMatchObject({
      code: 'E_DUPLICATE_JOB',
    });
  });

  it('are refused at dispatch when no module provides them, or they are no job', async () => {
    const { queue } = await withoutDatabase([]);
    await expect(queue.dispatch(recordingJob().type, 1)).rejects.toMatchObject({ code: 'E_JOB_NOT_PROVIDED' });
    await expect(queue.dispatch(class Plain {} as never)).rejects.toMatchObject({ code: 'E_INVALID_JOB' });
  });

  it('are found in a lazy module, which starts before they run', async () => {
    const events = [];
    const job = recordingJob({}, () => events.push('ran'));
    @Module({ providers: [job.type] })
    class Reports {
      onModuleInit() {
        events.push('started');
      }
    }
    const app = await boot({ imports: [QueueModule.forRoot(), lazyModule(async () => Reports, { routes: '/r' })] });
    await (await app.make(Queue)).dispatch(job.type, 1);
    expect(events).toEqual(['started', 'ran']);
  });

  it.each([
    ['', {}, 'E_INVALID_JOB'],
    ['a', { attempts: 0 }, 'E_INVALID_QUEUE_OPTIONS'],
    ['a', { queue: 'A:b' }, 'E_INVALID_QUEUE_OPTIONS'],
    ['a', { timeout: '30d' }, 'E_INVALID_QUEUE_OPTIONS'],
    ['a', { backoff: ['soon'] }, 'E_INVALID_DURATION'],
  ])('refuse the name %j with %j', (name, options, code) => {
    expect(() => recordingJob(options, undefined, name)).toThrow(code);
  });

  it('stay failed when they throw no Error and their hook throws too', async () => {
    @Job('odd', { attempts: 1 })
    class Odd {
      handle() {
        throw Object.create(null);
      }
      failed() {
        throw new Error('Hook');
      }
    }
    const { queue, failed, logs } = await start('sync', [Odd]);
    await queue.dispatch(Odd);
    expect(await failed.list()).toHaveLength(1);
    expect(logs.filter(({ level }) => level === 'error').map(({ job }) => job)).toEqual(['odd', 'odd']);
  });
});

describe('payloads', () => {
  const circular: Record<string, unknown> = {};
  circular.self = circular;

  it.each([
    [{ user: new (class User {})() }, 'payload.user is an instance of User'],
    [{ ids: new Set() }, 'payload.ids is an instance of Set'],
    [{ list: [1, undefined] }, 'payload.list[1] is undefined'],
    [{ total: NaN }, 'payload.total is NaN'],
    [{ at: new Date(NaN) }, 'payload.at is an invalid date'],
    [circular, 'payload.self is a circular reference'],
    [JSON.parse('['.repeat(5000) + ']'.repeat(5000)), 'nested more than 100 deep'],
    ['x'.repeat(16 * 2 ** 20), 'more than 15 MiB'],
  ])('are refused with the place and the reason (%#)', async (payload, message) => {
    const job = recordingJob();
    await expect((await withoutDatabase([job.type])).queue.dispatch(job.type, payload)).rejects.toThrow(message);
  });

  it('come back equal, whatever their keys', async () => {
    const job = recordingJob();
    const { queue } = await withoutDatabase([job.type]);
    const key = fc.constantFrom('$type', 'value', '__proto__', 'toJSON', 'a');
    const values = [fc.constantFrom('date', 'entries', null), fc.bigInt(), fc.date({ noInvalidDate: true })];
    const property = fc.asyncProperty(fc.anything({ key, values, maxDepth: 3 }), async (payload) => {
      await queue.dispatch(job.type, payload);
      expect(job.payloads().at(-1)).toEqual(payload);
    });
    await fc.assert(property, { seed: 5, numRuns: 200 });
  });

  it('are stored with a version, and encrypted on request', async () => {
    const job = recordingJob({ encrypted: true, attempts: 1 }, () => Promise.reject(new Error('Broken')));
    const store = await createStore('sqlite');
    const { app, queue, failed } = await store.start([job.type], { env: { APP_KEY: 'a'.repeat(32) } });
    await queue.dispatch(job.type, { at: new Date(0) }, { encrypted: false, delay: '1h' });
    await queue.dispatch(job.type, 'hush');
    const rows = await query(app, 'SELECT body FROM postern_jobs ORDER BY seq');
    expect(rows.map(({ body }) => body)).toEqual([
      '{"v":1,"payload":{"at":{"$type":"date","value":"1970-01-01T00:00:00.000Z"}}}',
      expect.stringMatching(/^\{"v":1,"encrypted":"v1\.[\w-]+"\}$/),
    ]);
    await (await app.make(QueueWorker)).drain();
    expect([job.payloads(), (await failed.list())[0].payload]).toEqual([['hush'], undefined]);
  });

  it('of a newer format or another key stay in the queue', async () => {
    const job = recordingJob({ attempts: 1 });
    const store = await createStore('sqlite');
    const { app, queue } = await store.start([job.type], { env: { APP_KEY: 'a'.repeat(32) } });
    await queue.dispatch(job.type, 1);
    await query(app, `UPDATE postern_jobs SET body = '{"v":2}'`);
    await queue.dispatch(job.type, 2, { encrypted: true });
    const { worker, logs } = await store.start([job.type], { env: { APP_KEY: 'b'.repeat(32) } });
    await worker.drain();
    expect([job.runs, await queue.size()]).toEqual([[], 2]);
    expect(logs.filter(({ err }) => err?.code === 'E_JOB_UNREADABLE')).toHaveLength(2);
  });
});

describe('the worker', () => {
  it('runs as many jobs at once as its concurrency, and no more', async () => {
    const proceed = latch();
    const job = recordingJob({}, () => proceed.opened);
    const { queue, worker } = await start('sqlite', [job.type]);
    for (let number = 0; number < 5; number++) await queue.dispatch(job.type, number);
    const drained = worker.drain({ concurrency: 3 });
    await eventually(() => job.runs.length >= 3);
    await new Promise((resolve) => setTimeout(resolve, 100));
    expect(job.runs).toHaveLength(3);
    proceed.open();
    expect(await drained).toBe(5);
  });

  it('drains the jobs that jobs dispatch', async () => {
    const job = recordingJob({}, (left) => left > 0 && queue.dispatch(job.type, left - 1));
    const { queue, worker } = await start('sqlite', [job.type]);
    await queue.dispatch(job.type, 2);
    expect(await worker.drain()).toBe(3);
  });

  it('runs inside the server once that listens, and takes its jobs without waiting for a poll', async () => {
    const job = recordingJob();
    @Controller()
    class Orders {
      constructor(private readonly queue: Queue) {}
      @Post('orders')
      async store() {
        await this.queue.dispatch(job.type, 'order');
      }
    }
    const { http } = await serve({
      imports: [
        DatabaseModule.forRoot({ default: 'main', connections: { main: (await createStore('sqlite')).connection } }),
        QueueModule.forRootAsync({
          useFactory: () => ({ driver: databaseQueue(), workInServer: true, worker: { pollInterval: '1h' } }),
        }),
      ],
      controllers: [Orders],
      providers: [job.type],
    });
    for (const count of [1, 2]) {
      await http.post('/orders');
      await eventually(() => job.runs.length === count);
    }
    expect(job.payloads()).toEqual(['order', 'order']);
  });

  it.each([{ worker: { concurrency: 0 } }, { worker: { queues: [] } }, { driver: 'redis' as never }])(
    'stops the boot for %j',
    async (options) => {
      await expect(boot({ imports: [QueueModule.forRoot(options)] })).rejects.toThrow('E_INVALID_QUEUE_OPTIONS');
    },
  );
});

describe('the database driver', () => {
  it('says so when there is no database', async () => {
    const app = await boot({ imports: [QueueModule.forRoot({ driver: databaseQueue() })] });
    await expect(app.make(FailedJobs)).rejects.toMatchObject({ code: 'E_QUEUE_NO_DATABASE' });
  });

  it('has its table made by the migrator, before any job is dispatched', async () => {
    const main = (await createStore('sqlite')).connection;
    const database = DatabaseModule.forRoot({ default: 'main', connections: { main } });
    const app = await boot({ imports: [database, QueueModule.forRoot({ driver: databaseQueue() })] });
    await (await app.make(Migrator)).run();
    expect(await query(app, 'SELECT * FROM postern_jobs')).toEqual([]);
  });

  it('waits for the commit of a transaction on another connection', async () => {
    const job = recordingJob();
    const connections = {
      main: (await createStore('sqlite')).connection,
      jobs: (await createStore('sqlite')).connection,
    };
    const driver = databaseQueue({ connection: 'jobs' });
    const imports = [DatabaseModule.forRoot({ default: 'main', connections }), QueueModule.forRoot({ driver })];
    const app = await boot({ imports, providers: [job.type] });
    const [database, queue] = [await app.make(Database), await app.make(Queue)];
    await database.transaction(async () => {
      await database.transaction(() => queue.dispatch(job.type, 1), { connection: 'jobs' });
      expect(await queue.size()).toBe(0);
    });
    expect(await queue.size()).toBe(1);
  });

  it('writes the job in the transaction, so that no crash can come between the two', async () => {
    const job = recordingJob();
    const { app, queue } = await start('sqlite', [job.type]);
    const database = await app.make(Database);
    await database.transaction(async () => {
      await queue.dispatch(job.type, 1);
      expect(await query(app, 'SELECT name FROM postern_jobs')).toEqual([{ name: 'test' }]);
    });
  });
});

describe('the sync driver', () => {
  it('runs delays and retries with no worker', async () => {
    const job = recordingJob({ backoff: '10ms' }, (_, { attempt }) => attempt === 1 && Promise.reject(new Error()));
    await (await withoutDatabase([job.type])).queue.dispatch(job.type, 1, { delay: '10ms' });
    await eventually(() => expect(job.runs).toHaveLength(2));
  });

  it('runs a job in spite of a rollback when afterCommit is off, though it needs the database', async () => {
    const done = latch();
    const job = recordingJob({}, () => query(app, 'SELECT 1').then(() => done.open()));
    const { app, queue } = await start('sync', [job.type]);
    const database = await app.make(Database);
    const work = () => queue.dispatch(job.type, 1, { afterCommit: false }).then(() => Promise.reject(new Error('No')));
    await expect(database.transaction(work)).rejects.toThrow('No');
    await done.opened;
  });

  it('warns a worker that it has nothing to wait for', async () => {
    const { worker, logs } = await start('sync', []);
    await Promise.all([worker.run(), worker.stop()]);
    expect(logs).toMatchObject([{ level: 'warn', msg: expect.stringContaining("no other process's jobs") }]);
  });

  it('warns in production, and about the jobs that it loses at close', async () => {
    const job = recordingJob();
    const { entries, logging } = captureLogs();
    const { app, queue } = await withoutDatabase([job.type], { logging, env: { NODE_ENV: 'production' } });
    await queue.dispatch(job.type, 1, { delay: '1h' });
    await app.close();
    expect(entries).toMatchObject([
      { level: 'warn', msg: expect.stringContaining('databaseQueue()') },
      { level: 'warn', jobs: ['test'], count: 1 },
    ]);
  });
});

describe('FakeQueue', () => {
  it('replaces the driver and the worker in the server, records jobs, and runs them on drain', async () => {
    const fake = new FakeQueue();
    const [job, other] = [recordingJob(), recordingJob({}, undefined, 'other')];
    const { app } = await serve(
      { imports: [QueueModule.forRoot({ driver: databaseQueue(), workInServer: true })], providers: [job.type] },
      { overrides: [fake.provider] },
    );
    fake.assertNothingDispatched();
    const id = await (await app.make(Queue)).dispatch(job.type, { post: 1 }, { queue: 'mail' });
    await new Promise((resolve) => setTimeout(resolve, 30));

    expect(fake.dispatched(job.type)).toEqual([{ id, name: 'test', queue: 'mail', payload: { post: 1 }, delay: 0 }]);
    fake.assertDispatched(job.type, (payload) => payload.post === 1);
    fake.assertNotDispatched(other.type);
    expect(() => fake.assertDispatched(job.type, () => false)).toThrow('No matching TestJob was dispatched');
    expect(() => fake.assertNotDispatched(job.type)).toThrow('TestJob was dispatched');
    expect(() => fake.assertNothingDispatched()).toThrow('Dispatched: test.');
    expect(job.runs).toEqual([]);
    expect(await (await app.make(QueueWorker)).drain()).toBe(1);
  });
});

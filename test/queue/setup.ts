import { afterEach } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BootstrapOptions } from 'postern';
import { DatabaseModule } from 'postern/database';
import { bullmqQueue, databaseQueue, FailedJobs, FakeQueue, Job, Queue, QueueModule, QueueWorker } from 'postern/queue';
import type { JobOptions, JobRun, QueueOptions } from 'postern/queue';
import { boot, captureLogs, type Metadata } from '../support/app.js';
import { createDatabase, REDIS_URL, removeRedisKeys, uniqueName, type DatabaseKind } from '../support/services.js';

export type DriverKind = 'sync' | 'fake' | 'bullmq' | DatabaseKind;

const cleanUps: (() => unknown)[] = [];

// Declared after the hook that closes the applications, so it runs after it.
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

export function afterTest(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

/** Polls until `check` neither throws nor returns false. */
export async function eventually(check: () => unknown) {
  for (const deadline = Date.now() + 40_000; ; await sleep(20)) {
    try {
      if ((await check()) !== false) return;
      if (Date.now() > deadline) throw new Error(`Never became true: ${check}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A job class that records its runs. */
export function recordingJob(options: JobOptions = {}, work?: (payload, run: JobRun) => unknown, name = 'test') {
  const runs: { payload: unknown; run: JobRun; at: number }[] = [];
  const failures: { payload: unknown; error: Error }[] = [];
  @Job(name, { backoff: 0, ...options })
  class TestJob {
    async handle(payload, run: JobRun) {
      runs.push({ payload, run, at: Date.now() });
      await work?.(payload, run);
    }
    failed(payload: unknown, error: Error) {
      failures.push({ payload, error });
    }
  }
  return { type: TestJob, runs, failures, payloads: () => runs.map(({ payload }) => payload) };
}

/** An empty store for one driver, with a database beside it. Several applications can be started on it. */
export async function createStore(kind: DriverKind) {
  const usesDatabase = kind === 'sqlite' || kind === 'postgres' || kind === 'mariadb';
  const database = await createDatabase(usesDatabase ? kind : 'sqlite');
  const prefix = `${uniqueName()}:`;
  afterTest(database.drop);
  if (kind === 'bullmq') afterTest(() => removeRedisKeys(prefix));

  return {
    kind,
    prefix,
    connection: database.options,
    url: kind === 'bullmq' ? REDIS_URL : database.url,
    async start(providers: Metadata['providers'], more: QueueOptions & BootstrapOptions & { url?: string } = {}) {
      const { url, env, ...options } = more;
      const driver = usesDatabase
        ? databaseQueue()
        : kind === 'bullmq'
          ? bullmqQueue({ url: url ?? REDIS_URL, prefix, timeout: '5s' })
          : undefined;
      const main = usesDatabase && url ? { ...database.options, url } : database.options;
      const { entries, logging } = captureLogs();
      const app = await boot(
        {
          imports: [
            DatabaseModule.forRoot({ default: 'main', connections: { main } }),
            QueueModule.forRoot({ driver, ...options, worker: { pollInterval: '20ms', ...options.worker } }),
          ],
          providers,
        },
        { logging, env, overrides: kind === 'fake' ? [new FakeQueue().provider] : [] },
      );
      const [queue, worker, failed] = [await app.make(Queue), await app.make(QueueWorker), await app.make(FailedJobs)];
      /** Works until nothing is waiting, delayed or running. */
      const finish = () => eventually(async () => (await worker.drain(), (await queue.size()) === 0));
      return { app, queue, worker, failed, finish, logs: entries };
    },
  };
}

export async function start(kind: DriverKind, ...rest: Parameters<Awaited<ReturnType<typeof createStore>>['start']>) {
  return (await createStore(kind)).start(...rest);
}

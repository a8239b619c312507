import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { compile } from '../support/compile.js';
import { afterTest, createStore, eventually, recordingJob, type DriverKind } from './setup.js';

const FIXTURE = 'test/queue/fixtures/worker.ts';

/** Workers as real processes. */
export function processContract(kinds: DriverKind[]) {
  let build: ReturnType<typeof compile>;
  beforeAll(() => void (build = compile([FIXTURE])), 120_000);
  afterAll(() => build.remove());

  describe.each(kinds)('worker processes on %s', (kind) => {
    async function setUp() {
      const store = await createStore(kind);
      const job = recordingJob({ attempts: 1 });
      const own = await store.start([job.type], { worker: { lease: '2s' } });
      const id = await own.queue.dispatch(job.type, 'precious');
      const spawnWorker = (behaviour: 'hang' | 'crash' | 'finish') => {
        const child = fork(build.path(FIXTURE), [JSON.stringify({ ...store, behaviour })], { execArgv: [] });
        const messages = [];
        child.on('message', (message) => messages.push(message));
        afterTest(() => child.kill('SIGKILL'));
        return { child, messages, ended: once(child, 'exit') };
      };
      return { ...own, job, id, spawnWorker };
    }

    it('loses nothing when a worker is killed in the middle of a job that has one attempt', async () => {
      const { job, spawnWorker, finish, failed } = await setUp();
      const { child, messages, ended } = spawnWorker('hang');
      await eventually(() => messages.includes('waiting'));
      child.kill('SIGKILL');
      await ended;
      await finish();
      expect([job.payloads(), await failed.list()]).toEqual([['precious'], []]);
    });

    it('fails a job that kills its worker every time, and can retry it', async () => {
      const { job, id, spawnWorker, finish, failed } = await setUp();
      for (let crash = 0; crash < 3; crash++) expect(await spawnWorker('crash').ended).toEqual([null, 'SIGKILL']);
      await finish();
      expect(job.runs).toEqual([]);
      expect(job.failures).toMatchObject([{ payload: 'precious', error: { code: 'E_JOB_ABANDONED' } }]);
      await failed.retry(id);
      await finish();
      expect(job.payloads()).toEqual(['precious']);
    }, 180_000);

    it('finishes its job on SIGTERM, and then ends by itself', async () => {
      const { spawnWorker, queue, failed } = await setUp();
      const { child, messages, ended } = spawnWorker('finish');
      await eventually(() => messages.includes('waiting'));
      child.kill('SIGTERM');
      expect(await ended).toEqual([0, null]);
      expect([await queue.size(), await failed.list()]).toEqual([0, []]);
    });
  });
}

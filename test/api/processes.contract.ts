import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from '@jest/globals';
import supertest from 'supertest';
import { compile } from '../support/compile.js';
import { createDatabase, REDIS_URL, removeRedisKeys, uniqueName, type DatabaseKind } from '../support/services.js';

const SERVER = 'test/api/fixtures/order-server.ts';

async function createStore(kind: DatabaseKind | 'redis', prefix: string) {
  if (kind !== 'redis') return createDatabase(kind);
  return { url: REDIS_URL, drop: () => removeRedisKeys(prefix) };
}

export function processesContract(kinds: (DatabaseKind | 'redis')[]) {
  let build: ReturnType<typeof compile>;
  beforeAll(() => void (build = compile([SERVER])));
  afterAll(() => build.remove());

  it.each(kinds)(
    'runs fifty copies once across two processes on %s, and again after a crash',
    async (kind) => {
      const [PREFIX, RUNS] = [`${uniqueName()}:`, join(build.directory, 'runs')];
      const store = await createStore(kind, PREFIX);
      const env = { ...process.env, STORE: store.url, PREFIX, RUNS, APP_KEY: 'k'.repeat(32) };
      const children: ChildProcess[] = [0, 1].map(() => fork(build.path(SERVER), { env, execArgv: [] }));
      const exits = children.map((child) => once(child, 'exit'));
      try {
        const urls = await Promise.all(children.map(async (child) => (await once(child, 'message'))[0] as string));
        const post = (index: number, path: string) =>
          supertest(urls[index % 2]!)
            .post(path)
            .set('Idempotency-Key', 'k');

        const responses = await Promise.all(Array.from({ length: 50 }, (_, index) => post(index, '/orders')));
        expect(readFileSync(RUNS, 'utf8')).toBe('x');
        const answered = responses.filter(({ status }) => status !== 409);
        answered.push(await post(0, '/orders'), await post(1, '/orders'));
        expect(new Set(answered.map(({ status, text }) => `${status} ${text}`))).toEqual(
          new Set([`201 ${answered[0]!.text}`]),
        );

        post(0, '/fragile')
          .set('X-Hang', 'yes')
          .end(() => {});
        await once(children[0]!, 'message');
        await post(1, '/fragile').expect(409);
        children[0]!.kill('SIGKILL');
        let retry;
        while ((retry = await post(1, '/fragile')).status === 409) await sleep(200);
        expect([retry.status, retry.body]).toEqual([201, { pid: children[1]!.pid }]);
      } finally {
        for (const child of children) child.kill('SIGKILL');
        await Promise.all(exits);
        rmSync(RUNS, { force: true });
        await store.drop();
      }
    },
    120_000,
  );
}

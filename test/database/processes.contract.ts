import { fork } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { compile } from '../support/compile.js';
import { createDatabase, type DatabaseKind } from '../support/services.js';

interface Report {
  steps: number[];
  first: { createdAt: string; updatedAt: string };
  found: number;
  rows: number;
}

const FIXTURE = 'test/database/fixtures/process.ts';

export function processesContract(...kinds: DatabaseKind[]) {
  describe('two processes in different time zones', () => {
    let build: ReturnType<typeof compile>;
    beforeAll(() => void (build = compile([FIXTURE])));
    afterAll(() => build.remove());

    it.each(kinds)(
      'migrate once, lose no write, agree on dates and exit by themselves on %s',
      async (kind) => {
        const { url, drop } = await createDatabase(kind);
        const children = [
          ['migrator', 'America/Los_Angeles'],
          ['migrationsRun', 'Asia/Kathmandu'],
        ].map(([way, TZ]) => fork(build.path(FIXTURE), [url, way], { env: { ...process.env, TZ }, execArgv: [] }));
        const exits = Promise.all(children.map(async (child) => (await once(child, 'exit'))[0]));
        const crash = Promise.race(
          children.map(
            (child) =>
              new Promise((_, reject) => child.on('exit', (code) => code && reject(new Error('A process failed')))),
          ),
        );
        const messages = () =>
          Promise.race([
            Promise.all(children.map(async (child) => (await once(child, 'message'))[0])),
            crash,
          ]) as Promise<Report[]>;
        const release = () => (children.forEach((child) => child.send('go')), messages());
        try {
          const start = Date.now();
          const results = await messages().then(release).then(release);
          expect(new Set(results.flatMap((result) => result.steps)).size).toBe(30);
          for (const { first, found, rows } of results) {
            expect([rows, found]).toEqual([31, 1]);
            expect(first).toMatchObject({ count: 30, at: '2024-03-10T02:30:00.123Z', day: '2024-03-10' });
            expect(Math.abs(Date.parse(first.createdAt) - start)).toBeLessThan(600_000);
            expect(first.updatedAt >= first.createdAt).toBe(true);
          }
          expect(await exits).toEqual([0, 0]);
        } finally {
          children.forEach((child) => child.kill());
          await drop();
        }
      },
      120_000,
    );
  });
}

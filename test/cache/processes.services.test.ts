import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { ownRedis } from '../redis/own-redis.js';
import { compile } from '../support/compile.js';
import { createDatabase } from '../support/services.js';

const FIXTURE = 'test/cache/fixtures/process.ts';
const build = compile(['test/cache/fixtures']);
const redis = ownRedis();
afterAll(build.remove);

async function spawn(settings: object) {
  const child = fork(build.path(FIXTURE), [JSON.stringify(settings)], { execArgv: [] });
  const exited = once(child, 'exit');
  const answer = async () => {
    const [message] = await Promise.race([once(child, 'message'), exited]);
    if (typeof message !== 'object' || !message) throw new Error('The process ended');
    return message.result;
  };
  await answer();
  return { child, exited, ask: (action: string) => (child.send(action), answer()) };
}

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const sorted = (numbers: number[]) => numbers.toSorted((a, b) => a - b);

it('loads no engine and opens nothing before first use, and then only what is used', () => {
  const output = execFileSync(
    process.execPath,
    [build.path('test/cache/fixtures/loading.ts'), JSON.stringify(redis())],
    { timeout: 50_000 },
  );
  expect(JSON.parse(String(output))).toEqual({
    open: [],
    steps: [[], ['lru-cache'], ['croner'], ['ioredis', 'rate-limiter-flexible']],
  });
});

describe.each(['redis', 'postgres', 'mariadb', 'sqlite', 'files'] as const)('two processes on %s', (kind) => {
  let processes: Awaited<ReturnType<typeof spawn>>[] = [];
  let database: Awaited<ReturnType<typeof createDatabase>> | undefined;
  const both = async (action: string) => (await Promise.all(processes.map(({ ask }) => ask(action)))).flat();

  beforeAll(async () => {
    if (kind !== 'redis' && kind !== 'files') database = await createDatabase(kind);
    const settings = database
      ? { database: database.options }
      : { redis: redis(), directory: kind === 'files' && join(build.directory, 'cache') };
    processes = await Promise.all([spawn(settings), spawn(settings)]);
  });
  afterAll(async () => {
    for (const { child } of processes) child.kill('SIGKILL');
    await Promise.all(processes.map(({ exited }) => exited));
    await database?.drop();
  });

  it('increment and add atomically', async () => {
    expect(sorted(await both('increment'))).toEqual(upTo(60));
    expect((await both('add')).filter(Boolean)).toHaveLength(10);
  });

  it('compute a remembered value once', async () => expect(await both('remember')).toEqual(Array(10).fill(1)));

  it('take turns under a lock', async () => expect(sorted(await both('lock'))).toEqual(upTo(8)));

  if (kind === 'files') return;

  it('admit exactly the limit between them', async () => {
    const urls = await both('url');
    const statuses = await Promise.all(upTo(60).map(async (index) => (await fetch(urls[index % 2])).status));
    expect(sorted(statuses)).toEqual([...Array(25).fill(200), ...Array(35).fill(429)]);
  });

  it('run no tick before they start, and none twice after', async () => {
    expect(await both('ticks')).toEqual([]);
    await both('start');
    let ticks: number[];
    while ((ticks = await both('ticks')).length < 4) await sleep(100);
    expect(new Set(ticks).size).toBe(ticks.length);
  });

  it('free a task when the process that runs it is killed, and exit by themselves at close', async () => {
    const [holder, other] = processes;
    await holder!.ask('hold');
    expect(await other!.ask('run')).toBe(false);
    holder!.child.kill('SIGKILL');
    while (!(await other!.ask('run'))) await sleep(100);
    other!.child.disconnect();
    expect(await other!.exited).toEqual([0, null]);
  });
});

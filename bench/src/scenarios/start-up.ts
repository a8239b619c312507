import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { withDatabase } from '../harness/databases.js';
import { median, report, ROUNDS, type Target } from '../harness/report.js';
import { PRODUCTION, SERVER_CORE } from '../harness/server.js';
import { generateApp } from './generated-app.js';

interface Start {
  ms: number;
  MB: number;
}

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** From spawning the process to the body of its first response, with the resident memory at that moment. */
async function start(entry: string, path: string, database: DataSourceOptions): Promise<Start> {
  const port = await freePort();
  const began = performance.now();
  const child = spawn(
    'taskset',
    ['-c', SERVER_CORE, process.execPath, entry, String(port), String(database.database)],
    {
      env: PRODUCTION,
      stdio: ['ignore', 'pipe', 'inherit'],
    },
  );
  const exit = once(child, 'exit');
  try {
    await Promise.race([once(child.stdout, 'data'), exit]);
    const response = await fetch(`http://127.0.0.1:${port}${path}`);
    const text = await response.text();
    const ms = performance.now() - began;
    if (response.status !== 200) throw new Error(`${entry} answered ${response.status}: ${text}`);
    return { ms, MB: Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))![1]) / 1024 };
  } finally {
    child.kill('SIGKILL');
    await exit;
  }
}

/** The two take turns, since two processes that start on one core would each wait for the other. */
async function compare(
  title: string,
  starts: [() => Promise<Start>, () => Promise<Start>],
  targets: Record<keyof Start, Target>,
): Promise<void> {
  const rounds: [Start, Start][] = [];
  for (let round = -1; round < ROUNDS; round++) {
    const pair: [Start, Start] = [await starts[0](), await starts[1]()];
    if (round >= 0) rounds.push(pair);
  }
  for (const [unit, noun] of [
    ['ms', 'time'],
    ['MB', 'memory'],
  ] as const) {
    const middle = (side: 0 | 1): string => median(rounds.map((pair) => pair[side][unit])).toFixed(0);
    const ratios = rounds.map(([first, second]) => first[unit] / second[unit]);
    report(`${title}: ${noun}`, { ratios, note: `${middle(0)} against ${middle(1)} ${unit}` }, targets[unit]);
  }
}

export function startUp(): Promise<void> {
  return withDatabase('sqlite', async (database) => {
    const source = await new DataSource(database).initialize();
    await source.query('CREATE TABLE note (id integer PRIMARY KEY, text varchar)');
    await source.destroy();

    const [ours, nest, large] = [generateApp('postern', 200), generateApp('nest', 200), generateApp('postern', 2000)];
    const run = (entry: string, path: string) => () => start(entry, path, database);
    const targets = { ms: { atMost: 0.5 }, MB: { atMost: 0.75 } };
    await compare(
      '200 modules to a first response, against NestJS',
      [run(ours, '/feature199'), run(nest, '/feature199')],
      targets,
    );
    await compare('The same with a query in that response', [run(ours, '/notes'), run(nest, '/notes')], targets);
    const none = { ms: {}, MB: {} };
    await compare(
      "The same with Express's request in that response",
      [run(ours, '/notes/host'), run(nest, '/notes/host')],
      none,
    );
    const lazy = generateApp('postern', 200, { lazy: true });
    await compare(
      'With each module behind lazyModule(), against NestJS',
      [run(lazy, '/feature199'), run(nest, '/feature199')],
      none,
    );
    await compare('2,000 modules, against 200', [run(large, '/notes'), run(ours, '/notes')], {
      ms: { atMost: 10 },
      MB: { atMost: 10 },
    });
  });
}

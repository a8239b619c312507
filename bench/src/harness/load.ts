import { deepStrictEqual } from 'node:assert';
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { median, ROUNDS, SECONDS } from './report.js';
import { LOAD_CORE, type Server } from './server.js';

export interface Work {
  method: string;
  path: string;
  body?: object;
  authorized?: boolean;
  /** Every server must give this body, with status 200. */
  expected: object;
}

export interface Load {
  requests: number;
  perSecond: number;
  /** In milliseconds. */
  p99: number;
}

const SCRIPT = fileURLToPath(new URL('../../load.lua', import.meta.url));
const CONNECTIONS = 50;

export function send(server: Server, { method, path, body, authorized }: Omit<Work, 'expected'>): Promise<Response> {
  const headers = {
    ...(body && { 'Content-Type': 'application/json' }),
    ...(authorized && { Authorization: `Bearer ${server.token}` }),
  };
  return fetch(server.url + path, { method, headers, body: body && JSON.stringify(body) });
}

async function verify(server: Server, work: Work): Promise<void> {
  const response = await send(server, work);
  const hasHeaders = ['x-request-id', 'content-security-policy'].every((name) => response.headers.has(name));
  deepStrictEqual(
    [server.name, response.status, await response.json(), hasHeaders],
    [server.name, 200, work.expected, server.name !== 'bare'],
  );
}

export async function load(server: Server, work: Work, seconds: number): Promise<Load> {
  const env = {
    ...process.env,
    CONNECTIONS: String(CONNECTIONS),
    METHOD: work.method,
    TOKEN: work.authorized ? server.token : '',
    BODY: work.body ? JSON.stringify(work.body) : '',
  };
  const wrk = [
    'wrk',
    '-t1',
    `-c${CONNECTIONS}`,
    `-d${seconds}s`,
    '--timeout',
    '10s',
    '-s',
    SCRIPT,
    server.url + work.path,
  ];
  const { stdout } = await promisify(execFile)('taskset', ['-c', LOAD_CORE, ...wrk], { env });
  const result = JSON.parse(stdout.trim().split('\n').at(-1)!) as {
    requests: number;
    seconds: number;
    errors: number;
    p99: number;
  };
  if (result.errors > 0) throw new Error(`${server.name} failed ${result.errors} of ${result.requests} requests`);
  return { requests: result.requests, perSecond: result.requests / result.seconds, p99: result.p99 };
}

/** Loads two servers at the same moment, so that whatever slows the machine slows both. */
export async function race(ours: Server, peer: Server, work: Work): Promise<{ ratios: number[]; note: string }> {
  const both = (seconds: number): Promise<[Load, Load]> =>
    Promise.all([load(ours, work, seconds), load(peer, work, seconds)]);
  await Promise.all([verify(ours, work), verify(peer, work)]);
  // Each warms up with the core to itself, since the optimizing compiler runs on that core too.
  for (const server of [ours, peer]) await load(server, work, SECONDS * 3);
  await both(SECONDS);
  const rounds: [Load, Load][] = [];
  while (rounds.length < ROUNDS) rounds.push(await both(SECONDS));
  const middle = (side: 0 | 1, key: keyof Load): number => median(rounds.map((round) => round[side][key]));
  return {
    ratios: rounds.map(([first, second]) => first.perSecond / second.perSecond),
    note:
      `${middle(0, 'perSecond').toFixed(0)} against ${middle(1, 'perSecond').toFixed(0)} requests/s; ` +
      `p99 ${middle(0, 'p99').toFixed(1)} against ${middle(1, 'p99').toFixed(1)} ms`,
  };
}

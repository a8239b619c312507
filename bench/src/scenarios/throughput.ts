import { deepStrictEqual } from 'node:assert';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { REDIS_URL, withDatabase } from '../harness/databases.js';
import { load, race, send, type Work } from '../harness/load.js';
import { report, type Target } from '../harness/report.js';
import { withServers, type Server } from '../harness/server.js';
import { Post, User } from '../servers/model.js';
import type { Settings } from '../servers/protocol.js';

const PLAIN: Work = { method: 'GET', path: '/hello', expected: { hello: 'world' } };
const CHANGE = { title: 'A new title', body: 'A new body of more than twenty characters.' };
const GUARDED: Work = {
  method: 'PUT',
  path: '/posts/1',
  body: CHANGE,
  authorized: true,
  expected: { id: 1, userId: 1, publishedAt: null, ...CHANGE },
};

function withPosts(kind: 'sqlite' | 'postgres', work: (database: DataSourceOptions) => Promise<void>): Promise<void> {
  return withDatabase(kind, async (database) => {
    const source = await new DataSource({ ...database, entities: [User, Post], synchronize: true }).initialize();
    await source.manager.insert(
      User,
      [1, 2].map((n) => ({ name: `User ${n}`, email: `${n}@example.com`, password: 'hash' })),
    );
    await source.manager.insert(
      Post,
      [1, 2].map((userId) => ({ userId, title: 'Title', body: 'Body' })),
    );
    await source.destroy();
    await work(database);
  });
}

/** A server that skipped a check would be faster for the wrong reason. */
async function verifyChecks(server: Server): Promise<void> {
  const faults = [{ authorized: false }, { path: '/posts/9' }, { path: '/posts/2' }, { body: { title: 'x' } }];
  const statuses = await Promise.all(
    faults.map(async (fault) => (await send(server, { ...GUARDED, ...fault })).status),
  );
  deepStrictEqual(statuses, [401, 404, 403, server.name === 'postern' ? 422 : 400]);
}

async function against(title: string, settings: Settings, work: Work, peers: Record<string, Target>): Promise<void> {
  for (const [peer, target] of Object.entries(peers)) {
    await withServers(
      [
        ['postern', settings],
        [peer, settings],
      ],
      async (servers) => {
        if (work.authorized) await Promise.all(servers.map(verifyChecks));
        report(`${title}, against ${peer}`, await race(servers[0]!, servers[1]!, work), target);
      },
    );
  }
}

export function plain(): Promise<void> {
  return against('Plain JSON route', {}, PLAIN, {
    'nest-express': { atLeast: 4 },
    'nest-fastify': { atLeast: 1.1 },
    bare: {},
  });
}

export function guarded(): Promise<void> {
  const peers = { 'nest-express': { atLeast: 7 }, 'nest-fastify': { atLeast: 1.5 } };
  return withPosts('sqlite', (database) => against('Guarded route on SQLite', { database }, GUARDED, peers));
}

export function guardedOnServers(): Promise<void> {
  const peers = { 'nest-express': {}, 'nest-fastify': {} };
  return withPosts('postgres', (database) =>
    against('Guarded route on PostgreSQL with Redis', { database, redis: REDIS_URL }, GUARDED, peers),
  );
}

/** Two processes of one program differ by several percent, which is all of this margin, so three pairs race. */
export async function routes(): Promise<void> {
  const work = { method: 'GET', path: '/last/7', expected: { id: '7' } };
  const races = [];
  while (races.length < 3) {
    races.push(
      await withServers(
        [
          ['postern', { routes: 1000 }],
          ['postern', { routes: 10 }],
        ],
        ([many, few]) => race(many!, few!, work),
      ),
    );
  }
  const pooled = { ratios: races.flatMap(({ ratios }) => ratios), note: races.map(({ note }) => note).join('\n    ') };
  report('The last of 1,000 routes, against the last of 10', pooled, { atLeast: 0.9 });
}

export function memory(): Promise<void> {
  return withPosts('sqlite', (database) =>
    withServers([['postern', { database }]], async ([server]) => {
      const samples: { requests: number; heap: number; rss: number }[] = [];
      for (let requests = 0; samples.length < 5;) {
        requests += (await load(server!, GUARDED, 1)).requests;
        if (requests >= (samples.length + 1) * 100_000) samples.push({ requests, ...(await server!.memory()) });
      }
      const note = samples
        .map(({ requests, heap, rss }) => `${requests}: heap ${heap.toFixed(1)}, resident ${rss.toFixed(0)} MB`)
        .join('; ');
      report(
        'Heap after 500,000 guarded requests, against after 100,000',
        { ratios: [samples[4]!.heap / samples[0]!.heap], note },
        { atMost: 1.1 },
      );
    }),
  );
}

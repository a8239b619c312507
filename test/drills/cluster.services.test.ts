import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { tcpProxy } from '../support/tcp-proxy.js';
import type { BlogProcess } from './blog-process.js';
import { bearer, must, send, until } from './client.js';
import { crashContract } from './crash.contract.js';
import { LONG, PASSWORD, useDeployment } from './deployment.js';
import { sharedStateContract } from './shared-state.contract.js';

const blog = useDeployment('postgres');

/** Holds comments back at their INSERT, which is after every check and before the commit. */
async function holdComments() {
  const connection = await blog.connection();
  const runner = connection.createQueryRunner();
  await runner.startTransaction();
  await runner.query('LOCK TABLE comments IN EXCLUSIVE MODE');
  const waiting = `SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'comments'::regclass
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
  return {
    reachedBy: (count: number) => until('comments wait', async () => (await connection.query(waiting)).length >= count),
    release: () => runner.rollbackTransaction().finally(() => runner.release()),
  };
}

describe('crashes', () => {
  crashContract(blog, 'database');
  crashContract(blog, 'redis');
});

describe('two processes on PostgreSQL and Redis', () => {
  const servers: BlogProcess[] = [];
  const proxies = {} as Record<'database' | 'redis', Awaited<ReturnType<typeof tcpProxy>>>;
  const throughProxies = () => ({ DATABASE_URL: proxies.database.url, REDIS_URL: proxies.redis.url });

  beforeAll(async () => {
    proxies.database = await tcpProxy(blog.env.DATABASE_URL);
    proxies.redis = await tcpProxy(blog.env.REDIS_URL);
    servers.push(...(await Promise.all([blog.start(throughProxies()), blog.start(throughProxies())])));
  }, LONG);
  afterEach(() => Object.values(proxies).forEach((proxy) => proxy.restore()));
  afterAll(() => Promise.all(Object.values(proxies).map((proxy) => proxy.close())));

  const recovery = (among = servers) =>
    Promise.all(
      among.map(({ url }) => until('it is ready', async () => (await send(url, 'GET /health/ready')).status === 200)),
    );

  sharedStateContract(blog, servers);

  it.each([
    ['database', 'cut'],
    ['database', 'freeze'],
    ['redis', 'cut'],
    ['redis', 'freeze'],
  ] as const)(
    'answers 503 on every protected route and then recovers (%s, %s)',
    async (backend, fault) => {
      const { url } = servers[0];
      const [member, gone] = [await blog.register(url, 'admin'), await blog.register(url, 'admin')];
      const browser = await blog.signIn(url, member.email);
      await must(url, 'POST /api/v1/auth/logout', { headers: gone.headers });
      const guarded = (await blog.routes()).filter(({ facts }) => facts.guards.length > 0 && !facts.public);
      expect(guarded.length).toBeGreaterThan(40);

      proxies[backend][fault]();
      const probe = async (index: number, line: string, call, allowed: number[]) => {
        const { status } = await send(servers[index % 2].url, line, call);
        return allowed.includes(status) ? [] : [`${line} gave ${status}`];
      };
      const surprises = await Promise.all([
        ...guarded.map(({ method, path, facts }, index) => {
          const headers = facts.guards.includes('web') ? browser.headers : member.headers;
          return probe(index, `${method} ${path.replace(/:\w+/g, String(member.post))}`, { headers }, [503]);
        }),
        ...[0, 1].flatMap((index) => [
          probe(index, 'POST /api/v1/auth/login', { json: { email: member.email, password: PASSWORD } }, [503]),
          probe(index, 'GET /api/v1/roles', { headers: gone.headers }, [401, 503]),
          probe(index, 'GET /api/v1/roles', { headers: bearer('not.a.token') }, [401]),
          probe(index, 'GET /api/v1/roles', {}, [401]),
          probe(index, 'GET /health/ready', {}, [503]),
          probe(index, 'GET /health', {}, [200]),
        ]),
      ]);
      expect(surprises.flat()).toEqual([]);

      proxies[backend].restore();
      await recovery();
      for (const [index, { url }] of servers.entries()) {
        expect((await send(url, 'GET /api/v1/roles', { headers: gone.headers })).status).toBe(401);
        expect((await browser.visit(url, 'GET /dashboard')).status).toBe(200);
        const json = { body: `after-${backend}-${fault}-${index}.` };
        await must(url, `POST /api/v1/posts/${member.post}/comments`, { headers: member.headers, json });
        await until('the workers have recovered too', () => blog.mail().has(json.body));
      }
    },
    LONG,
  );

  async function commentAsRedisGoes(server: BlogProcess, body: string) {
    const { headers, post } = await blog.register(server.url);
    const hold = await holdComments();
    const answer = send(server.url, `POST /api/v1/posts/${post}/comments`, { headers, json: { body } });
    await hold.reachedBy(1);
    proxies.redis.cut();
    await hold.release();
    expect((await answer).status).toBe(201);
    proxies.redis.restore();
    await recovery([server, ...servers]);
    expect(await blog.saved('comments', 'body', body)).toEqual([body]);
  }

  it(
    'sends the mail of a comment that commits just as Redis goes',
    async () => {
      await commentAsRedisGoes(servers[0], 'in-the-window');
      await until('the mail is out', () => blog.mail().has('in-the-window'));
    },
    LONG,
  );

  it(
    'can only log the loss of that mail when jobs are in Redis',
    async () => {
      const server = await blog.start({ ...throughProxies(), QUEUE_DRIVER: 'redis' });
      await commentAsRedisGoes(server, 'lost-in-the-window');
      await until('the loss is logged', () => server.errors().some((line) => line.includes('E_JOB_NOT_SENT')));
      await server.stop('SIGKILL');
    },
    LONG,
  );

  it(
    'finishes the requests that it has accepted at SIGTERM, while the other process carries on',
    async () => {
      const [leaving, staying] = servers;
      const { headers, post } = await blog.register(leaving.url);
      const hold = await holdComments();
      const answers = [0, 1, 2, 3, 4].map((index) =>
        send(leaving.url, `POST /api/v1/posts/${post}/comments`, { headers, json: { body: `accepted-${index}.` } }),
      );
      await hold.reachedBy(answers.length);
      const exit = leaving.stop('SIGTERM');
      await until('it stops listening', () => send(leaving.url, 'GET /health').then(() => false, Boolean));
      await must(staying.url, 'GET /api/v1/me', { headers });
      await hold.release();

      expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([201, 201, 201, 201, 201]);
      expect(await exit).toBe(0);
      const saved = await blog.saved('comments', 'body', 'accepted-');
      expect(saved).toHaveLength(5);
      await until('each comment has its mail', () => saved.every(blog.mail().has));
    },
    LONG,
  );
});

import { expect, it } from '@jest/globals';
import { inParallel, must, send, until } from './client.js';
import { LONG, type Deployment, type Member } from './deployment.js';

/** No other process may run the jobs of this queue meanwhile. */
export function crashContract(blog: Deployment, queue: 'database' | 'redis') {
  const env = { QUEUE_DRIVER: queue };
  const startWorker = () => blog.start(env, 'test/drills/fixtures/worker.ts');

  /** Writes up to 50 comments, six at a time, and calls `interrupt` once ten are acknowledged. */
  async function comment(url: string, { headers, post }: Member, prefix: string, interrupt: () => void) {
    const acknowledged: string[] = [];
    const statuses = new Set<number>();
    await inParallel(50, 6, async (index) => {
      const body = `${prefix}-${index}.`;
      const call = send(url, `POST /api/v1/posts/${post}/comments`, { headers, json: { body } });
      const answer = await call.catch((error) => void expect(error.code).toMatch(/ECONNRESET|ECONNREFUSED|EPIPE/));
      if (answer) statuses.add(answer.status);
      if (answer?.status === 201 && acknowledged.push(body) === 10) interrupt();
    });
    expect([...statuses]).toEqual([201]);
    expect(acknowledged.length).toBeLessThan(50);
    return acknowledged.sort();
  }

  it(
    `loses no acknowledged comment or ${queue} job when a server, and then a worker, is killed`,
    async () => {
      const [mail, prefix] = [blog.mail(), `killed-${queue}`];
      const server = await blog.start(env);
      const member = await blog.register(server.url);
      await until('the welcome mail is out', () => mail.has(member.email));

      // Each process dies with a mail half sent.
      Object.assign(mail, { stalled: true, held: 0 });
      const first = { body: `${prefix}-first.` };
      await must(server.url, `POST /api/v1/posts/${member.post}/comments`, { headers: member.headers, json: first });
      await until('the server is sending', () => mail.held > 0);
      const acknowledged = await comment(server.url, member, prefix, () => void server.stop('SIGKILL'));
      expect(await server.stop('SIGKILL')).toBe('SIGKILL');
      const held = mail.held;
      const worker = await startWorker();
      await until('the worker is sending', () => mail.held > held + 2);
      await worker.stop('SIGKILL');
      mail.stalled = false;

      const successor = await startWorker();
      const saved = await blog.saved('comments', 'body', prefix);
      expect(saved).toEqual(expect.arrayContaining([first.body, ...acknowledged]));
      // The database queue also covers a comment that was committed just before its answer could leave.
      const owed = queue === 'database' ? saved : [first.body, ...acknowledged];
      await until('each comment has its mail', () => owed.every(mail.has));
      const mailed = mail.mails.flatMap((text) => new RegExp(`${prefix}-\\w+\\.`).exec(text) ?? []);
      expect(saved).toEqual(expect.arrayContaining(mailed));
      await successor.stop('SIGKILL');
    },
    LONG,
  );

  it(
    `answers every comment that it saves, and keeps its ${queue} job, when it is stopped under load`,
    async () => {
      const prefix = `stopped-${queue}`;
      const server = await blog.start(env);
      const member = await blog.register(server.url);
      let exit: Promise<unknown> | undefined;
      const acknowledged = await comment(server.url, member, prefix, () => (exit = server.stop('SIGTERM')));
      expect(await exit).toBe(0);
      expect(server.errors()).toEqual([]);
      expect(await blog.saved('comments', 'body', prefix)).toEqual(acknowledged);

      const worker = await startWorker();
      await until('each comment has its mail', () => acknowledged.every(blog.mail().has));
      await worker.stop('SIGKILL');
    },
    LONG,
  );
}

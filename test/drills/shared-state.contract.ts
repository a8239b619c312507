import { expect, it } from '@jest/globals';
import type { BlogProcess } from './blog-process.js';
import { bearer, inParallel, must, send, type Answer } from './client.js';
import { PASSWORD, POST, type Deployment } from './deployment.js';

const count = (answers: Answer[], wanted: number) => answers.filter(({ status }) => status === wanted).length;

export function sharedStateContract(blog: Deployment, servers: BlogProcess[]) {
  const url = (index: number) => servers[index % 2].url;

  it('honours a token login, refresh and logout from the other process', async () => {
    await inParallel(4, 4, async (index) => {
      const [here, there] = [url(index), url(index + 1)];
      const { email } = await blog.register(here);
      const first = (await must(there, 'POST /api/v1/auth/login', { json: { email, password: PASSWORD } })).data;
      const refresh = (at: string, { refresh_token }) =>
        send(at, 'POST /api/v1/auth/refresh', { json: { refresh_token } });
      const second = (await refresh(here, first)).data;
      const headers = bearer(second.access_token);
      expect((await send(there, 'GET /api/v1/me', { headers })).data.email).toBe(email);
      await must(here, 'POST /api/v1/auth/logout', { headers });
      expect((await send(there, 'GET /api/v1/me', { headers })).status).toBe(401);
      expect((await refresh(there, second)).status).toBe(401);
    });
  });

  it('honours a session, its CSRF token and its logout from the other process', async () => {
    const browser = await blog.signIn(url(0), (await blog.register(url(0))).email);
    const { headers } = browser;
    expect((await send(url(1), 'GET /dashboard', { headers })).status).toBe(200);
    await browser.visit(url(1), 'POST /logout');
    // The old cookies, the remember-me one among them.
    expect((await send(url(0), 'GET /dashboard', { headers })).headers.location).toBe('/login');
  });

  it('counts a throttle once for both processes', async () => {
    const { headers, post } = await blog.register(url(0));
    const line = `POST /api/v1/posts/${post}/comments`;
    // An empty comment counts too, and sends no mail.
    const answers = await inParallel(80, 16, (index) => send(url(index), line, { headers, json: {} }));
    expect([count(answers, 422), count(answers, 429)]).toEqual([60, 20]);
  });

  it('locks a login on both processes after five wrong passwords on either', async () => {
    const { email } = await blog.register(url(0));
    const login = (index: number, password: string) =>
      send(url(index), 'POST /api/v1/auth/login', { json: { email, password } });
    const answers = await inParallel(12, 12, (index) => login(index, 'wrong'));
    expect([count(answers, 401), count(answers, 429)]).toEqual([5, 7]);
    for (const index of [0, 1]) expect((await login(index, PASSWORD)).status).toBe(429);
  });

  it('writes once for an idempotency key that reaches both processes at once', async () => {
    const member = await blog.register(url(0));
    const write = (index: number, key: number) =>
      send(url(index), 'POST /api/v1/posts', {
        headers: { ...member.headers, 'idempotency-key': `key-${key}` },
        json: { ...POST, title: `once-${key}` },
      });
    for (const key of [0, 1, 2, 3]) {
      const racing = await inParallel(8, 8, (index) => write(index, key));
      expect(count(racing, 201) + count(racing, 409)).toBe(8);
      const { id } = racing.find(({ status }) => status === 201)!.data;
      for (const replay of [await write(0, key), await write(1, key)])
        expect([replay.data.id, replay.headers['idempotent-replayed']]).toEqual([id, 'true']);
    }
    expect(await blog.saved('posts', 'title', 'once-')).toEqual(['once-0', 'once-1', 'once-2', 'once-3']);
  });

  it('applies a role that one process gives or revokes to the next request on the other', async () => {
    const [admin, user] = [await blog.register(url(0), 'admin'), await blog.register(url(1))];
    const read = (index: number) => send(url(index), 'GET /api/v1/roles', { headers: user.headers });
    for (let round = 0; round < 8; round++) {
      const [roles, writer] = [round % 2 ? [] : ['admin'], round >> 1];
      const line = `PUT /api/v1/users/${user.id}/roles`;
      // Readers race the change, and would leave a stale answer in any cache.
      const readers = inParallel(8, 4, read);
      await must(url(writer), line, { headers: admin.headers, json: { roles } });
      expect((await read(writer + 1)).status).toBe(round % 2 ? 403 : 200);
      await readers;
    }
  });
}

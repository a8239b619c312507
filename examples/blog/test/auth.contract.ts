import { describe, expect, it } from '@jest/globals';
import { PASSWORD, PUBLISHED, type useBlog } from './blog.js';

export function authContract({ client, register }: ReturnType<typeof useBlog>) {
  describe('signing in', () => {
    it('shows the user, never the hash, and only with a token', async () => {
      const { http, email } = await register();
      const { body, text } = await http.get('/me').expect(200);
      expect(body).toMatchObject({ success: true, data: { email }, meta: { version: 'v1' } });
      expect(text).not.toMatch(/password|argon/);
      await client().get('/me').expect(401);
      await client('not.a.token').get('/me').expect(401);
    });

    it('gives one answer to any wrong credentials', async () => {
      const { email } = await register();
      const login = (credentials) => client().post('/auth/login').send(credentials);
      const { body } = await login({ email: email.toUpperCase(), password: PASSWORD }).expect(200);
      await client(body.data.access_token).get('/me').expect(200);
      const wrongPassword = await login({ email, password: 'wrong' }).expect(401);
      const unknownUser = await login({ email: 'nobody@example.com', password: PASSWORD }).expect(401);
      expect(wrongPassword.body.error).toEqual(unknownUser.body.error);
    });

    it('refuses a taken address and a short password by field', async () => {
      const { email } = await register();
      const attempt = (fields) =>
        client()
          .post('/auth/register')
          .send({ name: 'Ada', email: 'ada@example.com', password: PASSWORD, ...fields })
          .expect(422);
      expect(Object.keys((await attempt({ email: email.toUpperCase() })).body.error.details)).toEqual(['email']);
      expect(Object.keys((await attempt({ password: 'short' })).body.error.details)).toEqual(['password']);
    });

    it('lets a user post before their address is verified', async () => {
      const { http } = await register();
      expect((await http.get('/auth/verify-email').expect(200)).body.data).toEqual({ verified: false });
      await http.post('/posts').send(PUBLISHED).expect(201);
    });

    it('has teams, whose roles reach nothing of the blog', async () => {
      const { http } = await register();
      expect((await http.post('/me/teams').send({ name: 'Writers' }).expect(201)).body.data.role).toBe('owner');
      await http.get('/roles').expect(403);
    });

    it('refreshes to a new pair, which logging out revokes', async () => {
      const { tokens } = await register();
      const refresh = ({ refresh_token }) => client().post('/auth/refresh').send({ refresh_token });
      const { data } = (await refresh(tokens).expect(200)).body;
      expect(data.refresh_token).not.toBe(tokens.refresh_token);
      await client(data.access_token).post('/auth/logout').expect(204);
      await client(data.access_token).get('/me').expect(401);
      await refresh(data).expect(401);
    });
  });
}

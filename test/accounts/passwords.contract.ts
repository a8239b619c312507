import { describe, expect, it } from '@jest/globals';
import { Hasher } from 'postern';
import { fieldsOf, NEW_PASSWORD, PASSWORD, propsOf, reopened, statusesOf, travel, type Site } from './site.js';

const MINUTE = 60_000;

export function passwordsContract(site: Site) {
  const { api, browser, login, register, resetToken, signedIn, submit } = site;
  const reset = (token, password = NEW_PASSWORD) => api().post('/api/auth/reset-password').send({ token, password });

  /** Signs in every way there is, and gives a function that tells which of them still work. */
  async function everyLogin(email: string) {
    const tokens = (await login(email)).body;
    const http = api(tokens.access_token);
    await http.post('/api/auth/confirm-password').send({ password: PASSWORD });
    const { token } = (await http.post('/api/me/tokens').send({ name: 'CI' }).expect(201)).body;
    const session = await signedIn(email, { remember: true });
    const remembered = reopened(site, session);
    return async () => [
      (await http.get('/api/me')).status,
      (await api().post('/api/auth/refresh').send({ refresh_token: tokens.refresh_token })).status,
      (await api(token).get('/api/me')).status,
      (await session.get('/dashboard')).status,
      (await remembered.get('/dashboard')).status,
    ];
  }
  const DEAD = [401, 401, 401, 302, 302];

  describe('resetting a password', () => {
    it('works through the pages, signs nobody in, and ends every login', async () => {
      const [{ email }, client] = [await register(), browser()];
      const logins = await everyLogin(email);
      expect((await submit(client, '/forgot-password', ({ form }) => form, { email })).flash.status).toMatch(/If an/);
      const path = await site.link(email, /Reset/);
      const { token } = propsOf(await client.get(path));
      const send = (password) => submit(client, path, ({ form }) => form, { token, password });
      expect(Object.keys((await send('password1')).errors)).toEqual(['password']);
      expect(await send(NEW_PASSWORD)).toMatchObject({ page: 'login', account: null });
      expect(await logins()).toEqual(DEAD);
      await login(email).expect(401);
      await login(email, NEW_PASSWORD).expect(200);
      await site.expectMails(email, /password was changed/, 1);
      expect(Object.keys((await send('yet another passphrase')).errors)).toEqual(['token']);
    });

    it('gives one answer for a known, an unknown and a throttled address, and mails once a minute', async () => {
      const { email } = await register();
      const ask = async (email) => {
        const { status, text } = await api().post('/api/auth/forgot-password').set('Host', 'evil.test').send({ email });
        return { status, text };
      };
      const first = await ask(email);
      const token = (await site.link(email, /Reset/)).split('/').at(-1);
      expect([await ask(email.toUpperCase()), await ask('nobody@example.com')]).toEqual([first, first]);
      await site.expectMails(email, /Reset/, 1);
      expect(JSON.stringify(site.mailsTo(email, /Reset/))).not.toContain('evil.test');
      expect(JSON.stringify(await site.query('SELECT * FROM postern_accounts'))).not.toContain(token);
      travel(MINUTE + 1000);
      const second = await resetToken(email, 2);
      await reset(token).expect(422);
      await reset(second).expect(200);
    });

    it('lets one of several concurrent requests use a token', async () => {
      const token = await resetToken((await register()).email);
      expect(await statusesOf([1, 2, 3].map((n) => reset(token, NEW_PASSWORD + n)))).toEqual([200, 422, 422]);
    });

    it('keeps a token for 60 minutes', async () => {
      const [early, late] = [await resetToken((await register()).email), await resetToken((await register()).email)];
      travel(58 * MINUTE);
      await reset(early).expect(200);
      travel(2 * MINUTE);
      expect(fieldsOf(await reset(late).expect(422))).toEqual(['token']);
    });

    it("kills a token when the email or the password changes, also by the application's own code", async () => {
      const password = await (await site.app().make(Hasher)).hash('changed by an administrator');
      for (const change of [{ password }, { email: site.newEmail() }]) {
        const { email } = await register();
        const token = await resetToken(email);
        await (await site.users()).update({ email }, change);
        await reset(token).expect(422);
      }
      const { email, http } = await register();
      const token = await resetToken(email);
      for (const next of [site.newEmail(), email])
        await http.patch('/api/me').send({ email: next, current_password: PASSWORD }).expect(200);
      await reset(token).expect(422);
    });
  });

  describe('changing a password', () => {
    it('needs the old one, and ends every login but its own', async () => {
      const { email, http } = await register();
      const logins = await everyLogin(email);
      const change = (current_password) =>
        http.put('/api/me/password').send({ current_password, password: NEW_PASSWORD });
      expect(fieldsOf(await change('wrong').expect(422))).toEqual(['current_password']);
      await change(PASSWORD).expect(204);
      expect(await logins()).toEqual(DEAD);
      await http.get('/api/me').expect(200);
      await login(email, NEW_PASSWORD).expect(200);
    });

    it("keeps the browser signed in and remembered, and kills copies of that browser's cookies", async () => {
      const client = await signedIn((await register()).email, { remember: true });
      const copy = reopened(site, client);
      const fields = { current_password: PASSWORD, password: NEW_PASSWORD };
      expect((await submit(client, '/profile', (page) => page.changePassword, fields)).flash.status).toMatch(/changed/);
      await copy.get('/dashboard').expect(302);
      await reopened(site, client).get('/dashboard').expect(200);
    });
  });

  describe('@ConfirmPassword()', () => {
    it('sends a browser to confirm and back, and holds for three hours in that session', async () => {
      const client = await signedIn((await register()).email, { remember: true });
      await client.get('/own/sensitive?a=1').expect('Location', '/confirm-password');
      const wrong = await submit(client, '/confirm-password', ({ form }) => form, { password: 'wrong' });
      expect(Object.keys(wrong.errors)).toEqual(['password']);
      const before = client.cookies.get('session');
      await client.post('/confirm-password').send({ password: PASSWORD }).expect('Location', '/own/sensitive?a=1');
      expect(client.cookies.get('session')).not.toBe(before);
      await reopened(site, client).get('/own/sensitive').expect('Location', '/confirm-password');
      for (const minutes of [90, 88]) {
        travel(minutes * MINUTE);
        await client.get('/own/sensitive').expect(200);
      }
      travel(3 * MINUTE);
      await client.get('/own/sensitive').expect('Location', '/confirm-password');
    });

    it('answers 423 in the API, and is bound to one login, across its refreshes', async () => {
      const { email, http, tokens } = await register();
      expect((await http.get('/own/sensitive').expect(423)).body.error.code).toBe('E_PASSWORD_CONFIRMATION_REQUIRED');
      await http.post('/api/auth/confirm-password').send({ password: PASSWORD }).expect(204);
      await api((await login(email)).body.access_token)
        .get('/own/sensitive')
        .expect(423);
      const next = (await api().post('/api/auth/refresh').send({ refresh_token: tokens.refresh_token })).body;
      await api(next.access_token).get('/own/sensitive').expect(200);
    });

    it('shares one throttle with every form that asks for the password', async () => {
      const { http } = await register();
      const guesses = [1, 2, 3, 4, 5, 6].map(() => http.post('/api/auth/confirm-password').send({ password: 'wrong' }));
      expect(await statusesOf(guesses)).toEqual([422, 422, 422, 422, 422, 429]);
      await http.delete('/api/me').send({ password: PASSWORD }).expect(429);
    });
  });
}

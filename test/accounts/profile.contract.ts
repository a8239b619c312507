import { describe, expect, it } from '@jest/globals';
import { EmailVerification, TwoFactor } from 'postern/accounts';
import { codeOf, fieldsOf, PASSWORD, propsOf, travel, type Site } from './site.js';

export function profileContract(site: Site) {
  const { api, browser, link, login, register, signedIn, submit } = site;

  describe('verifying an email address', () => {
    it('opens @Verified() routes, by a link that works in another browser and signs nobody in', async () => {
      const { email, http } = await register();
      const [own, other] = [await signedIn(email), browser()];
      expect((await http.get('/own/verified').expect(403)).body.error.code).toBe('E_EMAIL_NOT_VERIFIED');
      await own.get('/own/verified').expect('Location', '/verify-email');
      await other.get(await link(email, /Verify/)).expect('Location', '/login');
      await other.get('/dashboard').expect(302);
      await own.get('/verify-email').expect('Location', '/own/verified');
      await http.get('/own/verified').expect(200);
      await http.get('/api/auth/verify-email').expect(200, { verified: true });
    });

    it("refuses a changed or expired link, and never verifies whoever opens somebody else's", async () => {
      const [ada, bob] = [await register(), await register()];
      const [path, bobs] = [await link(ada.email, /Verify/), await link(bob.email, /Verify/)];
      await api()
        .get(path.replace(path.split('/')[2], bobs.split('/')[2]))
        .expect(403);
      await (await signedIn(bob.email)).get(path).expect(302);
      await bob.http.get('/own/verified').expect(403);
      travel(61 * 60_000);
      await api().get(bobs).expect(403);
    });

    it('sends the link again, but not without end', async () => {
      const { email, http } = await register();
      const client = await signedIn(email);
      expect((await submit(client, '/verify-email', ({ resend }) => resend)).flash.status).toMatch(/new/);
      for (let times = 0; times < 5; times++) await http.post('/api/auth/verify-email').expect(200);
      await http.post('/api/auth/verify-email').expect(429);
      expect((await submit(client, '/verify-email', ({ resend }) => resend)).errors.email[0]).toMatch(/Too many/);
      await site.expectMails(email, /Verify/, 7);
    });
  });

  describe('the profile', () => {
    it('changes a name with no password, and leaves the address verified', async () => {
      const { email } = await register({ verified: true });
      const fields = { name: '<b>Ada</b>', email: email.toUpperCase(), current_password: '' };
      const page = await submit(await signedIn(email), '/profile', ({ update }) => update, fields);
      expect(page.account).toEqual({ name: '<b>Ada</b>', email, verified: true });
    });

    it('changes an address with the password, tells the old one, and has the new one verified', async () => {
      const [{ email, http }, other, next] = [await register({ verified: true }), await register(), site.newEmail()];
      const change = (fields) => http.patch('/api/me').send({ email: next, current_password: PASSWORD, ...fields });
      for (const current_password of [undefined, 'wrong'])
        expect(fieldsOf(await change({ current_password }).expect(422))).toEqual(['current_password']);
      expect(fieldsOf(await change({ email: other.email.toUpperCase() }).expect(422))).toEqual(['email']);
      const { body, text } = await change({}).expect(200);
      expect(body.email).toBe(next);
      expect(text).not.toContain('argon2');
      await site.expectMails(email, /address was changed/, 1);
      await api()
        .get(await link(email, /Verify/))
        .expect(403);
      await http.get('/own/verified').expect(403);
      await api().get(await link(next, /Verify/));
      await http.get('/own/verified').expect(200);
    });

    it('deletes the account with the password, and all that was kept about it', async () => {
      const { email, http } = await register({ confirmed: true });
      const client = await signedIn(email);
      const { id } = (await http.get('/api/me')).body;
      await http.post('/api/me/tokens').send({ name: 'CI' }).expect(201);
      const remove = (password) => submit(client, '/profile', (page) => page.deleteAccount, { password });
      expect(Object.keys((await remove('wrong')).errors)).toEqual(['password']);
      expect(await remove(PASSWORD)).toMatchObject({ page: 'login', flash: { status: 'Your account is deleted.' } });
      await http.get('/api/me').expect(401);
      await login(email).expect(401);
      for (const table of ['postern_accounts', 'postern_personal_tokens'])
        expect(await site.query(`SELECT * FROM ${table} WHERE user_id = '${id}'`)).toEqual([]);
      await register({ email });
    });

    it('passes nothing to a later user with the same id, and survives a change of time zone', async () => {
      const { email, http } = await register({ verified: true, confirmed: true });
      const { secret } = (await http.post('/api/me/two-factor')).body;
      await http.post('/api/me/two-factor/confirm').send({ code: codeOf(secret) });
      const users = await site.users();
      const { id, createdAt } = await users.findOneByOrFail({ email });
      const stateAt = async (shift: number) => {
        await users.update({ id }, { createdAt: new Date(createdAt.getTime() + shift) });
        const user = await users.findOneByOrFail({ id });
        return [
          await (await site.app().make(TwoFactor)).isEnabled(user),
          await (await site.app().make(EmailVerification)).isVerified(user),
        ];
      };
      expect(await stateAt(2 * 3_600_000)).toEqual([true, true]);
      expect(await stateAt(61_000)).toEqual([false, false]);
    });
  });

  describe('sessions', () => {
    it('are listed and ended by their user alone, after confirming the password', async () => {
      const [{ email, http }, stranger] = [await register({ confirmed: true }), await register({ confirmed: true })];
      const [first, second, third] = [await signedIn(email), await signedIn(email), await signedIn(email)];
      await first.get('/profile/sessions').expect('Location', '/confirm-password');
      await first.post('/confirm-password').send({ password: PASSWORD });
      const listed = (await http.get('/api/me/sessions').expect(200)).body;
      expect(listed).toHaveLength(3);
      await stranger.http.delete(`/api/me/sessions/${listed[0].id}`).expect(404);
      const one = await submit(first, '/profile/sessions', (page) => page.sessions.find((row) => !row.current).end);
      expect(one.sessions).toHaveLength(2);
      expect((await submit(first, '/profile/sessions', (page) => page.endOthers)).sessions).toMatchObject([
        { current: true },
      ]);
      for (const ended of [second, third]) await ended.get('/dashboard').expect(302);
    });
  });

  describe('personal access tokens', () => {
    it('are shown once, identify their user, and can be revoked', async () => {
      const client = await signedIn((await register()).email, { confirmed: true });
      const create = (name) => submit(client, '/profile/tokens', (page) => page.create, { name, expires_in_days: '' });
      expect(Object.keys((await create('')).errors)).toEqual(['name']);
      const { newToken, tokens } = await create('CI');
      expect(tokens).toMatchObject([{ name: 'CI', expiresAt: null }]);
      expect(propsOf(await client.get('/profile/tokens')).newToken).toBeNull();
      await api(newToken).get('/api/me').expect(200);
      await submit(client, '/profile/tokens', (page) => page.tokens[0].revoke);
      await api(newToken).get('/api/me').expect(401);
    });

    it('need a confirmed password, and never manage the account', async () => {
      const { email, http } = await register();
      const create = () => http.post('/api/me/tokens').send({ name: 'CI', abilities: ['read'], expires_in_days: 7 });
      await create().expect(423);
      await http.post('/api/auth/confirm-password').send({ password: PASSWORD });
      const { token, id, expires_at } = (await create().expect(201)).body;
      expect(Date.parse(expires_at)).toBeGreaterThan(Date.now() + 6 * 86_400_000);
      await (await register({ confirmed: true })).http.delete(`/api/me/tokens/${id}`).expect(404);
      for (const path of ['auth/confirm-password', 'me/tokens', 'me/two-factor', 'me/teams'])
        await api(token).post(`/api/${path}`).send({ name: 'More', password: PASSWORD }).expect(401);
      await api(token).delete('/api/me').send({ password: PASSWORD }).expect(401);
      const user = await (await site.users()).findOneByOrFail({ email });
      await site
        .app()
        .actingAs(user, 'api', { abilities: ['read'] })
        .patch('/api/me')
        .send({ name: 'Eve' })
        .expect(403);
    });
  });
}

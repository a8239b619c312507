import { describe, expect, it } from '@jest/globals';
import { fieldsOf, PASSWORD, propsOf, reopened, statusesOf, type Site } from './site.js';

export function signInContract(site: Site) {
  const { api, browser, login, newEmail, register, submit } = site;
  const signUp = (fields) =>
    api()
      .post('/api/auth/register')
      .send({ name: 'Ada', email: newEmail(), password: PASSWORD, ...fields });

  describe('signing up', () => {
    it('signs a browser in and shows the dashboard', async () => {
      const email = newEmail();
      const fields = { name: 'Ada', email, password: PASSWORD, password_confirmation: PASSWORD };
      const page = await submit(browser(), '/register', ({ form }) => form, fields);
      expect(page).toMatchObject({ page: 'dashboard', account: { name: 'Ada', email, verified: false } });
      expect(JSON.stringify(page)).not.toContain('argon2');
    });

    it('sends a failed form back with every error, and without the password', async () => {
      const page = await submit(browser(), '/register', ({ form }) => form, { email: 'no', password: 'short' });
      expect(Object.keys(page.errors)).toEqual(['name', 'email', 'password']);
      expect(page.old).toEqual({ email: 'no' });
    });

    it('takes an address to be one however it is typed', async () => {
      await signUp({ email: ' José@Bücher.Example ' }).expect(201);
      for (const email of ['josé@bücher.example', 'JOSE\u0301@XN--BCHER-KVA.EXAMPLE', 'ｊosé＠BÜCHER.example']) {
        expect(fieldsOf(await signUp({ email }).expect(422))).toEqual(['email']);
        await login(email).expect(200);
      }
      await login('jose@bücher.example').expect(401);
    });

    it('lets one of several concurrent sign-ups have the address', async () => {
      const email = newEmail();
      const all = await Promise.all([email, email.toUpperCase(), email, ` ${email}`].map((email) => signUp({ email })));
      expect(await statusesOf(all)).toEqual([201, 422, 422, 422]);
      for (const refused of all.filter(({ status }) => status === 422)) expect(fieldsOf(refused)).toEqual(['email']);
    });

    it.each([
      ['password', { password: 'seven77' }],
      ['password', { password: '🔑🔑🔑🔑🔑🔑🔑' }],
      ['password', { password: 'PassWord123' }],
      ['password', { password: 'Example2026!' }],
      ['password', { password_confirmation: 'something else' }],
      ['password', { email: 'same@example.com', password: 'same@example.com' }],
      ['email', { email: 'a@b.example, c@d.example' }],
      ['email', { email: 'a@127.0.0.1' }],
      ['email', { email: { $ne: '' } }],
      ['name', { name: 'x'.repeat(101) }],
      ['name', { name: 'Ada\r\nBcc: x' }],
    ])('refuses a bad %s: %j', async (field, fields) => {
      expect(fieldsOf(await signUp(fields).expect(422))).toEqual([field]);
    });

    it('counts a long password in full, and sets no column that it did not ask for', async () => {
      const [email, password] = [newEmail(), `${'x '.repeat(1000)}end`];
      const { body } = await signUp({ email, password, id: 987654 }).expect(201);
      expect((await api(body.access_token).get('/api/me')).body.id).not.toBe(987654);
      await login(email, password).expect(200);
      await login(email, password.slice(0, -1)).expect(401);
    });
  });

  describe('logging in', () => {
    it('leads a guest back to the page they wanted, under a new session id', async () => {
      const [{ email }, client] = [await register(), browser()];
      await client.get('/profile').expect('Location', '/login');
      const before = client.cookies.get('session');
      expect((await submit(client, '/login', ({ form }) => form, { email, password: PASSWORD })).page).toBe('profile');
      expect(before).toBeDefined();
      expect(client.cookies.get('session')).not.toBe(before);
      await client.get('/login').expect('Location', '/dashboard');
    });

    it('shows wrong credentials and a lockout beside the email field', async () => {
      const [{ email }, client] = [await register(), browser()];
      const attempt = async (password) =>
        (await submit(client, '/login', ({ form }) => form, { email, password })).errors.email[0];
      for (let tries = 0; tries < 5; tries++) expect(await attempt('wrong')).toMatch(/do not match/);
      expect(await attempt(PASSWORD)).toMatch(/Too many/);
      expect((await login(email).expect(429)).headers['retry-after']).toBeDefined();
    });

    it('remembers a browser that asks for it, until it logs out', async () => {
      const { email } = await register();
      await reopened(site, await site.signedIn(email))
        .get('/dashboard')
        .expect(302);
      const client = await site.signedIn(email, { remember: true });
      const copy = reopened(site, client);
      expect(propsOf(await reopened(site, client).get('/dashboard')).account.email).toBe(email);
      expect((await submit(client, '/dashboard', ({ logout }) => logout)).page).toBe('login');
      await copy.get('/dashboard').expect(302);
    });

    it('needs a CSRF token on the pages and none in the API', async () => {
      const { email } = await register();
      await browser().withoutCsrf().post('/login').send({ email, password: PASSWORD }).expect(419);
      const { headers } = await api().withoutCsrf().post('/api/auth/login').send({ email, password: PASSWORD });
      expect(headers).toMatchObject({ 'cache-control': 'no-store' });
      expect(headers['set-cookie']).toBeUndefined();
    });

    it('answers a script on the pages in JSON', async () => {
      const [{ email }, script] = [await register(), api()];
      await script.post('/login').send({ email, password: 'wrong' }).expect(401);
      await script.post('/login').send({ email, password: PASSWORD }).expect(200);
      await script.post('/logout').expect(204);
    });
  });
}

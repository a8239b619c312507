import { dictionary } from '@zxcvbn-ts/language-common';
import { describe, expect, it } from '@jest/globals';
import { Auth, Encrypter } from 'postern';
import { PasswordPolicy, TwoFactor } from 'postern/accounts';
import { codeOf, fieldsOf, PASSWORD, reopened, travel, useSite } from '../accounts/site.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

describe('accounts with default options', () => {
  const site = useSite('sqlite', { pages: undefined });
  const { api, browser, login, register, signedIn } = site;

  const signUp = (password: string, email = site.newEmail()) =>
    api().post('/api/auth/register').send({ name: 'Ada', email, password });
  const userOf = async (email: string) => (await site.users()).findOneByOrFail({ email });
  const inputsOf = ({ text }): string[] => text.match(/<input[^>]*>/g) ?? [];

  /** What sign-up, a change and a reset each say to a new password. */
  async function refusals(password: string) {
    const { email, http } = await register();
    const token = await site.resetToken(email);
    return [
      await signUp(password).expect(422),
      await http.put('/api/me/password').send({ current_password: PASSWORD, password }).expect(422),
      await api().post('/api/auth/reset-password').send({ token, password }).expect(422),
    ].flatMap(fieldsOf);
  }

  async function withTwoFactor() {
    const user = await register({ confirmed: true });
    const { secret } = (await user.http.post('/api/me/two-factor').expect(200)).body;
    const confirmed = await user.http.post('/api/me/two-factor/confirm').send({ code: codeOf(secret) });
    async function answer(proof: object) {
      const { challenge } = (await login(user.email).expect(403)).body.error.details;
      return api()
        .post('/api/auth/two-factor-challenge')
        .send({ challenge, ...proof });
    }
    return { ...user, secret, codes: confirmed.body.recovery_codes as string[], answer };
  }

  it('has no user until somebody signs up', async () => {
    await login('admin@example.com').expect(401);
    expect(await (await site.users()).count()).toBe(0);
  });

  describe('passwords', () => {
    it('refuses seven characters at sign-up, change and reset, and takes eight', async () => {
      expect(await refusals('vq7#zkw')).toEqual(['password', 'password', 'password']);
      await signUp('🔑'.repeat(7)).expect(422);
      await signUp('vq7#zkwm').expect(201);
    });

    it('refuses over 17,000 common passwords that are long enough, at sign-up, change and reset', async () => {
      const policy = await site.app().make(PasswordPolicy);
      const common = dictionary['passwords-common'].filter((password) => password.length >= 8);
      const problems = await Promise.all(common.map((password) => policy.problem(password, 'ada@example.com')));
      expect(common.length).toBeGreaterThan(17_000);
      expect(problems).not.toContain(undefined);
      expect(await refusals(common[2999])).toEqual(['password', 'password', 'password']);
    });

    it("refuses the site's host and the user's mailbox with only digits and signs added", async () => {
      expect(await refusals('App.Example-2031!')).toEqual(['password', 'password', 'password']);
      await signUp('Lovelace#1815', 'lovelace@example.com').expect(422);
      await signUp('lovelace counts on engines', 'lovelace@example.com').expect(201);
    });

    it('takes a password of any one kind of character', async () => {
      for (const password of [
        'vqzkwmrtxp',
        'VQZKWMRTXP',
        '8302957164',
        '#%&*(!?<>"',
        'пароль мой',
        '🔑🚪🌲🐟🎈🧭🪁🧊',
      ]) {
        const email = site.newEmail();
        await signUp(password, email).expect(201);
        await login(email, password).expect(200);
      }
    });

    it('does not trim, fold or normalize a password, in JSON or in a form', async () => {
      const [email, password] = [site.newEmail(), ' Caf\u00e9 on the corner '];
      await signUp(password, email).expect(201);
      for (const near of [password.trim(), password.toLowerCase(), password.normalize('NFD')])
        await login(email, near).expect(401);
      await login(email, password).expect(200);
      await browser().post('/login').send({ email, password }).expect('Location', '/dashboard');
    });

    it('still takes a password after ten years', async () => {
      const { email } = await register();
      travel(3653 * DAY);
      const { access_token } = (await login(email).expect(200)).body;
      await api(access_token).get('/api/me').expect(200);
    });
  });

  describe('pages', () => {
    it('masks every password field, and leaves it open to pasting and password managers', async () => {
      const { email } = await register();
      const [guest, user] = [browser(), await signedIn(email)];
      const guestPaths = ['/login', '/register', `/reset-password/${await site.resetToken(email)}`];
      const pages = [await user.get('/profile'), await user.get('/confirm-password')];
      for (const path of guestPaths) pages.push(await guest.get(path));
      for (const page of pages) {
        const fields = inputsOf(page).filter((input) => /name="\w*password/.test(input));
        expect(fields.length).toBeGreaterThan(0);
        expect(page.text).not.toContain('<script');
        for (const field of fields) {
          expect(field).toContain('type="password"');
          expect(field).toMatch(/autocomplete="(current|new)-password"/);
          expect(field).not.toMatch(/ (on\w+|readonly|maxlength|pattern)\b/i);
        }
      }
    });

    it('asks for no hint or secret question, at sign-up or for a reset', async () => {
      const namesOn = async (path: string) =>
        inputsOf(await browser().get(path).expect(200))
          .filter((input) => !input.includes('type="hidden"'))
          .map((input) => / name="(\w+)"/.exec(input)![1]);
      expect(await namesOn('/register')).toEqual(['name', 'email', 'password', 'password_confirmation']);
      expect(await namesOn('/forgot-password')).toEqual(['email']);
    });

    it('offers to log out on every page that needs a login', async () => {
      const [{ email }, invited] = [await register({ verified: true }), await register({ verified: true })];
      const client = await signedIn(email, { confirmed: true });
      await client.post('/teams').send({ name: 'Engines' }).expect(302);
      const team = /href="(\/teams\/[^"]+)"/.exec((await client.get('/teams')).text)![1];
      const profile = ['', '/two-factor', '/sessions', '/tokens'].map((path) => `/profile${path}`);
      await client.post(`${team}/invitations`).send({ email: invited.email, role: 'member' }).expect(302);
      const visits = [
        ...['/dashboard', '/confirm-password', '/teams', team, ...profile].map((path) => [client, path] as const),
        [await signedIn(invited.email), await site.link(invited.email, /invit|join/i)] as const,
        [await signedIn((await register()).email), '/verify-email'] as const,
      ];
      for (const [visitor, path] of visits)
        expect([path, (await visitor.get(path).expect(200)).text.includes('action="/logout"')]).toEqual([path, true]);
    });

    it('changes nothing on a GET, whatever method its query names', async () => {
      const { email } = await register();
      const [client, other] = [await signedIn(email, { confirmed: true }), await signedIn(email)];
      for (const path of ['/logout', '/profile', '/profile/password', '/profile/sessions'])
        for (const _method of ['POST', 'PUT', 'DELETE'])
          await client.get(path).query({ _method, password: PASSWORD, current_password: PASSWORD });
      await client.get('/dashboard').expect(200);
      await other.get('/dashboard').expect(200);
      await login(email).expect(200);
    });

    it('refuses a request that needs no preflight, and grants no other origin one', async () => {
      const client = (await signedIn((await register()).email)).withoutCsrf().set('Origin', 'https://other.example');
      for (const type of ['text/plain', 'application/x-www-form-urlencoded']) {
        await client.post('/logout').type(type).send('a=1').expect(419);
        await client.post('/api/auth/logout').type(type).send('a=1').expect(401);
      }
      const { headers } = await client.options('/api/me').set('Access-Control-Request-Method', 'DELETE');
      expect(headers['access-control-allow-origin']).toBeUndefined();
      await client.get('/dashboard').expect(200);
    });
  });

  describe('logins', () => {
    it('sends the session and remember-me cookies as HttpOnly, and in no page', async () => {
      const [{ email }, client] = [await register(), browser()];
      const { headers } = await client.post('/login').send({ email, password: PASSWORD, remember: true });
      const lines = [headers['set-cookie']].flat().filter((line) => line.startsWith('session'));
      const { text } = await client.get('/dashboard').expect(200);
      expect(lines).toHaveLength(2);
      for (const line of lines) {
        expect(line).toMatch(/; HttpOnly; SameSite=Lax$/);
        expect(text).not.toContain(/=([^;]+)/.exec(line)![1]);
      }
    });

    it('gives each login and personal token a secret of its own', async () => {
      const { email, http } = await register({ confirmed: true });
      const issue = async () => {
        const { access_token, refresh_token } = (await login(email)).body;
        const { token } = (await http.post('/api/me/tokens').send({ name: 'CI' })).body;
        expect(Buffer.from(token.slice('pst_'.length), 'base64url')).toHaveLength(32);
        return [access_token, refresh_token, token];
      };
      expect(new Set([...(await issue()), ...(await issue())]).size).toBe(6);
    });

    it('makes a session id of 256 bits, another for each login', async () => {
      const { email } = await register();
      const encrypter = await site.app().make(Encrypter);
      const ids = [await signedIn(email), await signedIn(email)].map(
        ({ cookies }) => JSON.parse(encrypter.decrypt(cookies.get('session')!, 'cookie:session')!)[0],
      );
      expect(ids.map((id) => Buffer.from(id, 'base64url').length)).toEqual([32, 32]);
      expect(ids[0]).not.toBe(ids[1]);
    });

    it('ends a session after two idle hours, and a refresh token after 30 idle days', async () => {
      const { email, tokens } = await register();
      const client = await signedIn(email);
      travel(118 * MINUTE);
      await client.get('/dashboard').expect(200);
      travel(121 * MINUTE);
      await client.get('/dashboard').expect('Location', '/login');
      travel(30 * DAY);
      await api().post('/api/auth/refresh').send({ refresh_token: tokens.refresh_token }).expect(401);
    });

    it('ends a busy session after 24 hours, and a busy JWT login after 90 days', async () => {
      const { email, tokens } = await register();
      const client = await signedIn(email);
      for (let hour = 1; hour <= 24; hour++) {
        travel(HOUR + 1000);
        await client.get('/dashboard').expect(hour < 24 ? 200 : 302);
      }
      let { refresh_token } = tokens;
      for (const status of [200, 200, 200, 401]) {
        travel(23 * DAY);
        ({ refresh_token } = (await api().post('/api/auth/refresh').send({ refresh_token }).expect(status)).body);
      }
    });

    it("lets the application end every login of one user, and nobody else's", async () => {
      const [{ email, http }, other] = [await register({ confirmed: true }), await register()];
      const { token } = (await http.post('/api/me/tokens').send({ name: 'CI' }).expect(201)).body;
      const client = await signedIn(email, { remember: true });
      const remembered = reopened(site, client);
      await (await site.app().make(Auth)).logoutEverywhere(await userOf(email));
      for (const one of [http, api(token)]) await one.get('/api/me').expect(401);
      for (const one of [client, remembered]) await one.get('/dashboard').expect(302);
      await other.http.get('/api/me').expect(200);
    });
  });

  describe('two-factor', () => {
    it('makes secrets of 160 bits and recovery codes of 120, no two alike', async () => {
      const users = [await withTwoFactor(), await withTwoFactor()];
      for (const { secret, codes } of users) {
        expect(secret).toMatch(/^[A-Z2-7]{32}$/);
        for (const code of codes) expect(code.replaceAll('-', '')).toMatch(/^[\da-hjkmnp-tv-z]{24}$/);
      }
      expect(new Set(users.flatMap(({ secret, codes }) => [secret, ...codes])).size).toBe(18);
    });

    it('refuses a code that is two steps old', async () => {
      const { secret, answer } = await withTwoFactor();
      travel(5 * MINUTE);
      expect((await answer({ code: codeOf(secret, -2) })).status).toBe(422);
      expect((await answer({ code: codeOf(secret) })).status).toBe(200);
    });

    it('ends the other logins when it is turned off, by the user or by the application', async () => {
      const [own, helped] = [await withTwoFactor(), await withTwoFactor()];
      const other = api((await own.answer({ recovery_code: own.codes[0] })).body.access_token);
      await other.get('/api/me').expect(200);
      await own.http.delete('/api/me/two-factor').expect(204);
      await other.get('/api/me').expect(401);
      await own.http.get('/api/me').expect(200);
      await (await site.app().make(TwoFactor)).disable(await userOf(helped.email));
      await helped.http.get('/api/me').expect(401);
    });
  });
});

describe('accounts with words of their own', () => {
  const site = useSite('sqlite', { site: { name: 'Blue Harbor' }, passwords: { refuseWords: ['Nightjar'] } });

  it("refuses the site's name and the application's words as a password", async () => {
    const statuses = { 'BlueHarbor2031!': 422, 'nightjar-0042': 422, 'a nightjar in the harbor': 201 };
    for (const [password, status] of Object.entries(statuses))
      await site
        .api()
        .post('/api/auth/register')
        .send({ name: 'Ada', email: site.newEmail(), password })
        .expect(status);
  });
});

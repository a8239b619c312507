import { describe, expect, it } from '@jest/globals';
import { codeOf, fieldsOf, NEW_PASSWORD, PASSWORD, propsOf, reopened, statusesOf, travel, type Site } from './site.js';

export function twoFactorContract(site: Site) {
  const { api, browser, login, register, signedIn, submit } = site;

  async function turnOn(http) {
    const { secret } = (await http.post('/api/me/two-factor').expect(200)).body;
    const used = codeOf(secret);
    const { body } = await http.post('/api/me/two-factor/confirm').send({ code: used }).expect(200);
    return { secret, used, codes: body.recovery_codes as string[] };
  }
  async function protectedUser() {
    const user = await register({ confirmed: true });
    return { ...user, ...(await turnOn(user.http)) };
  }
  const challengeOf = async (email, password?) =>
    (await login(email, password).expect(403)).body.error.details.challenge;
  const answer = (challenge, proof) =>
    api()
      .post('/api/auth/two-factor-challenge')
      .send({ challenge, ...proof });

  describe('setting up two-factor', () => {
    it('needs a confirmed password, and stays off until a code is right', async () => {
      await (await register()).http.post('/api/me/two-factor').expect(423);
      const { email, http } = await register({ confirmed: true });
      const { secret, uri, qr_code } = (await http.post('/api/me/two-factor').expect(200)).body;
      expect(uri).toMatch(new RegExp(`^otpauth://totp/app.example:.*secret=${secret}`));
      expect(Buffer.from(qr_code.replace('data:image/svg+xml;base64,', ''), 'base64').toString()).toMatch(/^<svg/);
      const wrong = await http.post('/api/me/two-factor/confirm').send({ code: codeOf(secret, 5) });
      expect(fieldsOf(wrong)).toEqual(['code']);
      await login(email).expect(200);
    });

    it('stores neither the secret nor a recovery code, and does not show or replace them afterwards', async () => {
      const { http, secret, codes } = await protectedUser();
      const rows = [
        await site.query('SELECT * FROM postern_accounts'),
        await site.query('SELECT * FROM postern_recovery_codes'),
      ];
      for (const text of [secret, codes[0], codes[0].replaceAll('-', '')])
        expect(JSON.stringify(rows)).not.toContain(text);
      await http.get('/api/me/two-factor').expect(200, { enabled: true, setup: null, recovery_codes_left: 8 });
      await http.post('/api/me/two-factor').expect(409);
    });

    it('ends the logins that were made without it', async () => {
      const { email, http } = await register({ confirmed: true });
      const { refresh_token } = (await login(email)).body;
      const remembered = reopened(site, await signedIn(email, { remember: true }));
      const { token } = (await http.post('/api/me/tokens').send({ name: 'CI' })).body;
      await turnOn(http);
      await api().post('/api/auth/refresh').send({ refresh_token }).expect(401);
      await remembered.get('/dashboard').expect(302);
      await api(token).get('/api/me').expect(401);
      await http.get('/api/me').expect(200);
    });

    it('works through the pages, and can be turned off', async () => {
      const { email } = await register();
      const client = await signedIn(email, { confirmed: true, remember: true });
      const send = (form, fields?) => submit(client, '/profile/two-factor', (page) => page[form], fields);
      const { secret } = (await send('enable')).setup;
      const { enabled, recoveryCodes } = await send('confirm', { code: codeOf(secret) });
      expect([enabled, recoveryCodes.length]).toEqual([true, 8]);
      expect(propsOf(await client.get('/profile/two-factor')).recoveryCodes).toBeNull();
      expect((await send('regenerate')).recoveryCodes).toHaveLength(8);
      await answer(await challengeOf(email), { recovery_code: recoveryCodes[0] }).expect(422);
      const other = (await answer(await challengeOf(email), { code: codeOf(secret, 1) }).expect(200)).body;
      expect((await send('disable')).enabled).toBe(false);
      await api(other.access_token).get('/api/me').expect(401);
      await login(email).expect(200);
      await site.expectMails(email, /Two-factor/, 2);
    });
  });

  describe('the two-factor challenge', () => {
    it('stands between a browser and its login, and keeps "remember me" and the wanted page', async () => {
      const [{ email, secret }, client] = [await protectedUser(), browser()];
      await client.get('/two-factor-challenge').expect('Location', '/login');
      await client.get('/profile');
      await client
        .post('/login')
        .send({ email, password: PASSWORD, remember: '1' })
        .expect('Location', '/two-factor-challenge');
      await client.get('/profile').expect('Location', '/login');
      await reopened(site, client).get('/profile').expect(302);
      const send = (fields) => submit(client, '/two-factor-challenge', ({ form }) => form, fields);
      expect(Object.keys((await send({ recovery_code: 'wrong' })).errors)).toEqual(['recovery_code']);
      expect((await send({ code: codeOf(secret, 1) })).page).toBe('profile');
      await reopened(site, client).get('/profile').expect(200);
    });

    it("stands in the API's login and the application's own", async () => {
      const { email, secret } = await protectedUser();
      const credentials = { email, password: PASSWORD };
      await browser().post('/own/web-login').send(credentials).expect('Location', '/two-factor-challenge');
      const { error } = (await api().post('/own/api-login').send(credentials).expect(403)).body;
      expect(error.code).toBe('E_TWO_FACTOR_REQUIRED');
      await api(error.details.challenge).get('/api/me').expect(401);
      await answer(error.details.challenge, {}).expect(422);
      const { body } = await answer(error.details.challenge, { code: codeOf(secret, 1) }).expect(200);
      await api(body.access_token).get('/api/me').expect(200);
    });

    it.each(['code', 'recovery_code'])('takes a %s once, also when it is sent several times at once', async (field) => {
      const { email, secret, codes, used } = await protectedUser();
      const challenges = [await challengeOf(email), await challengeOf(email), await challengeOf(email)];
      await answer(challenges[0], { code: used }).expect(422);
      const proof = { [field]: field === 'code' ? codeOf(secret, 1) : codes[0].toUpperCase() };
      expect(await statusesOf(challenges.map((challenge) => answer(challenge, proof)))).toEqual([200, 422, 422]);
    });

    it('works once, and for five minutes', async () => {
      const { email, codes } = await protectedUser();
      const [first, second] = [await challengeOf(email), await challengeOf(email)];
      await answer(first, { recovery_code: codes[0] }).expect(200);
      await answer(first, { recovery_code: codes[1] }).expect(401);
      await site.expectMails(email, /recovery code was used/, 1);
      travel(301_000);
      await answer(second, { recovery_code: codes[1] }).expect(401);
    });

    it('is throttled for the user, however many challenges there are', async () => {
      const { email, secret } = await protectedUser();
      for (let tries = 0; tries < 5; tries++) await answer(await challengeOf(email), { code: 'abcdef' }).expect(422);
      await answer(await challengeOf(email), { code: codeOf(secret, 1) }).expect(429);
    });

    it('stays on after a reset, which also ends a waiting challenge', async () => {
      const { email, codes } = await protectedUser();
      const waiting = await challengeOf(email);
      const token = await site.resetToken(email);
      const { body } = await api().post('/api/auth/reset-password').send({ token, password: NEW_PASSWORD }).expect(200);
      expect(Object.keys(body)).toEqual(['message']);
      await answer(waiting, { recovery_code: codes[0] }).expect(401);
      await answer(await challengeOf(email, NEW_PASSWORD), { recovery_code: codes[0] }).expect(200);
    });
  });
}

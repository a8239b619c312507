import { afterEach, describe, expect, it, jest } from '@jest/globals';
import * as argon2 from '@node-rs/argon2';
import * as bcrypt from '@node-rs/bcrypt';
import {
  EventBus,
  Hasher,
  HttpException,
  Injectable,
  LockedOut,
  LoggedIn,
  LoggedOut,
  LoginAttempted,
  LoginFailed,
  SecondFactor,
  type PendingLogin,
} from 'postern';
import { boot, captureLogs, latch } from '../support/app.js';
import { bearer, hashing, PASSWORD, serveAuth } from './fixtures.js';
import { advance } from './revocation.contract.js';

afterEach(() => void jest.restoreAllMocks());

const ADA = { email: 'ada@example.com', password: PASSWORD };
/** The hash of 'password' in Laravel's user factory. */
const LARAVEL_BCRYPT = '$2y$10$92IXUNpkjO0rOQ5byMi.Ye4oKoEa3Ro9llC/.og/at2.uheWG/igi';

describe('Hasher', () => {
  const hasher = new Hasher({ hashing });

  it('makes salted argon2id hashes with no module imported', async () => {
    const standard = await (await boot({})).make(Hasher);
    const hash = await standard.hash(PASSWORD);
    expect(hash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
    expect(await standard.hash(PASSWORD)).not.toBe(hash);
    expect([await standard.verify(PASSWORD, hash), await standard.verify('wrong', hash)]).toEqual([true, false]);
    expect([standard.needsRehash(hash), hasher.needsRehash(hash)]).toEqual([false, true]);
  });

  it('leaves the event loop free', async () => {
    await hasher.hash('loads the library');
    let [turns, done] = [0, false];
    const work = new Hasher({ hashing: { timeCost: 8 } }).hash(PASSWORD).finally(() => (done = true));
    while (!done) await new Promise((resolve) => setImmediate(resolve, turns++));
    await work;
    expect(turns).toBeGreaterThan(1);
  });

  it('counts a password in full', async () => {
    for (const start of ['a'.repeat(72), 'é'.repeat(100_000), 'a\0']) {
      const hash = await hasher.hash(`${start}x`);
      const tries = [`${start}x`, `${start}y`, start, `${start}X`, `${start}x `];
      expect(await Promise.all(tries.map((password) => hasher.verify(password, hash)))).toEqual([
        true,
        false,
        false,
        false,
        false,
      ]);
    }
  });

  it('does not let NUL shorten or repeat a bcrypt password', async () => {
    const hash = await bcrypt.hash('abc', 4);
    const tries = ['abc', 'abc\0', 'abc\0abc', 'abc\0other'];
    expect(await Promise.all(tries.map((password) => hasher.verify(password, hash)))).toEqual([
      true,
      false,
      false,
      false,
    ]);
  });

  it('refuses unreadable and ruinously costly hashes', async () => {
    const good = await hasher.hash(PASSWORD);
    const hashes = [
      ...[null, undefined, '', PASSWORD, '$argon2id$', good.slice(0, -30)],
      ...['m=99999999,t=1', 'm=8,t=99999999', 'm=0,t=0'].map((cost) => good.replace('m=8,t=1', cost)),
      LARAVEL_BCRYPT.replace('$10$', '$31$'),
    ];
    for (const hash of hashes) expect(await hasher.verify(PASSWORD, hash)).toBe(false);
  });

  it('refuses a password that is no text, or over a megabyte', async () => {
    for (const password of [undefined, 5, ['a'], 'a'.repeat(1024 * 1024 + 1)] as string[]) {
      await expect(hasher.hash(password)).rejects.toMatchObject({ status: 422, code: 'E_INVALID_PASSWORD' });
      expect(await hasher.verify(password, LARAVEL_BCRYPT)).toBe(false);
    }
  });
});

describe('attempt', () => {
  it('gives tokens or false, by any identifier and with extra constraints', async () => {
    const { auth, members } = await serveAuth({ auth: { throttle: false } });
    Object.assign(members.ada, { handle: 'ada' });
    expect(await auth.attempt({ handle: 'ada', password: PASSWORD })).toHaveProperty('access_token');
    expect(await auth.attempt({ ...ADA, role: 'editor' }, { when: () => true })).toHaveProperty('access_token');
    expect(await auth.attempt({ ...ADA, role: 'admin' })).toBe(false);
    expect(await auth.attempt(ADA, { when: () => false })).toBe(false);
    expect(await auth.attempt({ ...ADA, password: 'wrong' })).toBe(false);
    expect(members.lookUps.some((conditions) => 'password' in conditions)).toBe(false);
  });

  it('answers alike, after one hash each, for a wrong password and an unknown, disabled or passwordless user', async () => {
    const { app, login, members } = await serveAuth();
    const hasher = await app.make(Hasher);
    const [verify, hash] = [jest.spyOn(hasher, 'verify'), jest.spyOn(hasher, 'hash')];
    members.bob.disabled = true;
    members.rows.push({ id: 3, email: 'sso@example.com' });
    const errors = [];
    for (const body of [{ password: 'no' }, ...['who', 'bob', 'sso'].map((name) => ({ email: `${name}@example.com` }))])
      errors.push((await login(body).expect(401)).body.error);
    expect(new Set(errors.map((error) => JSON.stringify(error))).size).toBe(1);
    // The two accounts without a hash are given a stand-in.
    expect([verify.mock.calls.length, hash.mock.calls.length]).toEqual([4, 2]);
  });

  it('never passes a provider anything but plain values', async () => {
    const { login, auth, members } = await serveAuth({ auth: { throttle: false } });
    for (const odd of [{}, { _type: 'not' }, [], ['ada@example.com'], null, undefined, '', 'a\0', 'a'.repeat(2000)]) {
      expect(await auth.attempt({ ...ADA, email: odd })).toBe(false);
      expect(await auth.attempt({ ...ADA, role: odd })).toBe(false);
    }
    await login({ email: true }).expect(401);
    for (const password of [{}, [PASSWORD], null, undefined, '', 0, true]) await login({ password }).expect(401);
    for (const credentials of [null, undefined, 'text', []])
      expect(await auth.attempt(credentials as never)).toBe(false);
    expect(members.lookUps).toEqual([]);
  });

  it.each([
    ['bcrypt', async () => LARAVEL_BCRYPT],
    ['argon2i', () => argon2.hash('password', { algorithm: 1, memoryCost: 1024, timeCost: 2, parallelism: 2 })],
    ['argon2id', () => argon2.hash('password', { memoryCost: 65_536, timeCost: 4 })],
  ])("verifies and upgrades a %s hash with Laravel's settings", async (_name, make) => {
    const { login, members } = await serveAuth();
    const old = await make();
    members.hashes.set(1, old);
    await login({ password: 'wrong' }).expect(401);
    expect(members.hashes.get(1)).toBe(old);
    await login({ password: 'password' }).expect(200);
    expect(members.hashes.get(1)).toMatch(/^\$argon2id\$v=19\$m=8,t=1,p=1\$/);
    await login({ password: 'password' }).expect(200);
  });

  it('counts a long password in full once its bcrypt hash is upgraded', async () => {
    const { login, members } = await serveAuth();
    const start = 'a'.repeat(72);
    members.hashes.set(1, (await bcrypt.hash(`${start}x`, 4)).replace('$2b', '$2y'));
    await login({ password: `${start}x` }).expect(200);
    await login({ password: `${start}y` }).expect(401);
  });

  it('signs in even if the upgrade cannot be stored', async () => {
    const { entries, logging } = captureLogs();
    const { login, members } = await serveAuth({}, { logging });
    members.hashes.set(1, await bcrypt.hash(PASSWORD, 4));
    jest.spyOn(members, 'updatePasswordHash').mockImplementation(() => Promise.reject(new Error('read only')));
    await login().expect(200);
    expect(entries).toContainEqual(expect.objectContaining({ reason: 'read only' }));
  });

  it('refuses the old password when it is reset during the check', async () => {
    const { auth, app, members } = await serveAuth();
    const [checking, go] = [latch(), latch()];
    const when = () => (checking.open(), go.opened.then(() => true));
    const attempt = auth.attempt(ADA, { when });
    await checking.opened;
    members.hashes.set(1, await (await app.make(Hasher)).hash('a new password'));
    await auth.logoutEverywhere(members.ada);
    go.open();
    expect(await attempt).toBe(false);
  });

  it('validates without signing in, and signs in once without a token', async () => {
    const { app, auth, members } = await serveAuth();
    await app.runInContext(async () => {
      expect([await auth.validate(ADA), await auth.check()]).toEqual([members.ada, false]);
      expect([await auth.once({ ...ADA, password: 'no' }), await auth.check()]).toEqual([false, false]);
      expect([await auth.once(ADA), await auth.identity()]).toEqual([true, { user: members.ada }]);
    });
    expect(await auth.check()).toBe(false);
  });

  it('lets a second factor stop attempt and once', async () => {
    const pending: PendingLogin[] = [];
    @Injectable()
    class Codes extends SecondFactor {
      demand(login: PendingLogin) {
        pending.push(login);
        throw new HttpException(403, 'Enter your code.', { code: 'E_CODE_NEEDED' });
      }
    }
    const { login, auth, members } = await serveAuth({ providers: [Codes] });
    await login({ password: 'wrong' }).expect(401);
    expect(pending).toEqual([]);
    await login().expect(403);
    await expect(auth.once(ADA)).rejects.toMatchObject({ code: 'E_CODE_NEEDED' });
    expect(pending[0]).toMatchObject({ user: members.ada, guard: 'api', remember: false });
    expect(await auth.resume(pending[0]!.login)).toBe(members.ada);
    await auth.logoutEverywhere(members.ada);
    expect(await auth.resume(pending[0]!.login)).toBeNull();
  });

  it('emits events, none of which holds the password', async () => {
    const { app, login, http, members } = await serveAuth({ auth: { throttle: { attempts: 1 } } });
    const events: object[] = [];
    for (const type of [LoginAttempted, LoginFailed, LockedOut, LoggedIn, LoggedOut])
      (await app.make(EventBus)).on<object>(type, (event) => events.push(event));
    await http.post('/logout').set(bearer((await login()).body.access_token));
    await login({ password: `${PASSWORD}!` });
    await login();
    const who = ['api', ADA.email, '127.0.0.1'] as const;
    expect(events).toStrictEqual([
      new LoginAttempted(...who),
      new LoggedIn('api', members.ada, false),
      new LoggedOut('api', members.ada, false),
      new LoginAttempted(...who),
      new LoginFailed(...who, members.ada),
      new LockedOut(...who, expect.any(Number) as never),
    ]);
    expect(JSON.stringify(events)).not.toContain(PASSWORD);
  });
});

describe('login throttle', () => {
  const wrong = { password: 'wrong' };

  it('locks out after five failures, for the rest of the minute', async () => {
    const { login } = await serveAuth();
    advance(0);
    for (let count = 0; count < 5; count++) await login(wrong).expect(401);
    advance(20_000);
    const { body } = await login().expect(429).expect('Retry-After', '40');
    expect(body.error).toMatchObject({ code: 'E_LOGIN_LOCKED', details: { retry_after: 40 } });
    await login({ email: 'bob@example.com' }).expect(200);
    advance(40_000);
    await login().expect(200);
  });

  it('takes both numbers from the options, and clears the count on success', async () => {
    const { login } = await serveAuth({ auth: { throttle: { attempts: 2, window: '1h' } } });
    advance(0);
    await login(wrong).expect(401);
    await login().expect(200);
    await login(wrong).expect(401);
    await login(wrong).expect(401);
    await login().expect(429).expect('Retry-After', '3600');
  });

  it('gives no fresh count to another spelling of the identifier, or to extra fields', async () => {
    const { login, http } = await serveAuth({ auth: { throttle: { attempts: 1 } } });
    await login({ email: 'zoé@example.com' }).expect(401);
    for (const name of ['ZOÉ', 'zoe\u0301', ' zoé', 'z\u200boé', 'ｚｏé', 'zoe\t'])
      await login({ email: `${name}@example.com` }).expect(429);
    await http
      .post('/login')
      .send({ extra: 'x', email: 'zoé@example.com', ...wrong })
      .expect(429);
  });

  it('counts an IPv6 network as one address, and another address apart', async () => {
    const { login } = await serveAuth({ auth: { throttle: { attempts: 1 } } }, { http: { trustProxy: true } });
    const from = (address: string) => login(wrong).set('X-Forwarded-For', address);
    await from('2001:db8::1').expect(401);
    await from('2001:0DB8:0:0:0:0:0:1').expect(429);
    await from('2001:db8::ffff:2').expect(429);
    await from('2001:db8:1::1').expect(401);
  });

  it("does not let a look-alike account's login clear the count", async () => {
    const { login, members } = await serveAuth({ auth: { throttle: { attempts: 2 } } });
    members.bob.email = 'adá@example.com';
    for (const status of [401, 401, 429]) {
      await login(wrong).expect(status);
      await login({ email: members.bob.email }).expect(200);
    }
  });
});

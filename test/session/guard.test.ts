import type { IncomingMessage } from 'node:http';
import { describe, expect, it } from '@jest/globals';
import { Auth, AuthModule, Body, Controller, CurrentUser, Get, Guard, Param, Post, Query } from 'postern';
import { ServiceUnavailableException } from 'postern';
import { Session, sessionGuard, UserSessions, Web } from 'postern/session';
import { Members } from '../auth/fixtures.js';
import { boot } from '../support/app.js';
import { advance, Browser, cookiesOf, JSON_CLIENT, serveWeb, watchedStore } from './fixtures.js';

const REMEMBER = 'session.remember.web';

/** The browser after it was closed: only the lasting cookie is left. */
const reopened = (browser: Browser) => new Browser(browser.url, new Map([[REMEMBER, browser.cookies.get(REMEMBER)!]]));

@Controller()
class Account {
  constructor(
    private readonly auth: Auth,
    private readonly session: Session,
    private readonly sessions: UserSessions,
  ) {}

  @Get('sessions') @Guard('web') list(@CurrentUser() user: object) {
    return this.sessions.list(user);
  }
  @Post('sessions/others') @Guard('web') endOthers(@CurrentUser() user: object) {
    return this.sessions.endOthers(user);
  }
  @Post('sessions/:id') @Guard('web') end(@CurrentUser() user: object, @Param('id') id: string) {
    return this.sessions.end(user, id);
  }
  @Post('password') @Guard('web') changePassword(@CurrentUser() user: object) {
    return this.auth.logoutEverywhere(user, { keepCurrent: true });
  }
  @Post('switch') @Web() switchUser(@Body() { id }: Record<string, string>) {
    return this.auth.loginUsingId(id);
  }
  @Get('intend') @Web() intend(@Query('to') to: string) {
    this.session.setIntendedUrl(to);
  }
  @Get('unguarded') async unguarded() {
    return { id: await this.auth.guard('web').id() };
  }
  @Get('*path') @Guard('web') anything() {}
}

const site = (setup = {}) => serveWeb({ controllers: [Account], ...setup });

describe('signing in and out', () => {
  it('redirects a guest to log in, then gives a new session id and the page they wanted', async () => {
    const { browser } = await site();
    await browser.get('/me?tab=2').expect(302).expect('Location', '/login');
    await browser.get('/put/cart');
    const fixated = browser.copy();
    expect((await browser.login()).headers.location).toBe('/me?tab=2');
    expect([await browser.who(), await browser.values()]).toEqual([1, { cart: true }]);
    expect([await fixated.who(), await fixated.values()]).toEqual([null, {}]);
  });

  it('gives a JSON client 401 and no cookie', async () => {
    const { http } = await site();
    for (const headers of [JSON_CLIENT, { 'X-Requested-With': 'XMLHttpRequest' }, { 'Sec-Fetch-Dest': 'empty' }]) {
      const response = await http.get('/me').set(headers).expect(401);
      expect([response.body.error.code, cookiesOf(response)]).toEqual(['E_UNAUTHENTICATED', []]);
    }
    await http.post('/logout').send({}).expect(401);
    await http.get('/me').expect(302);
  });

  it('finds the login route by its name, and never redirects a page to itself', async () => {
    @Controller()
    class Named {
      @Get('sign-in', { name: 'login' }) @Guard('web') form() {}
    }
    const { browser } = await serveWeb({ controllers: [Named] });
    await browser.get('/me').expect('Location', '/sign-in');
    await browser.get('/sign-in').expect(401);
  });

  it('sends a user away from routes for guests', async () => {
    const browser = await (await site({ guard: { homeRoute: '/dashboard' } })).signedIn();
    expect((await browser.login()).headers.location).toBe('/dashboard');
  });

  it.each(['//evil.test', '/\\evil.test', '/\t/evil.test', '/.//evil.test', 'https://evil.test', 'javascript:x'])(
    'never takes %j as the intended URL',
    async (to) => {
      const { browser } = await site();
      await browser.get('/intend').query({ to });
      expect((await browser.login()).headers.location).toBe('/home');
    },
  );

  it('takes neither a path that looks like a host nor an image as the intended URL', async () => {
    const { browser } = await site();
    await browser.get('//evil.test/a');
    await browser.get('/avatar.png').set('Sec-Fetch-Dest', 'image');
    expect((await browser.login()).headers.location).toBe('/home');
  });

  it('destroys the session and its cookies on logout', async () => {
    const browser = await (await site()).signedIn({ remember: 'on' });
    await browser.get('/put/a');
    const stolen = browser.copy();
    await browser.submit('/logout');
    expect([...browser.cookies]).toEqual([]);
    expect([await stolen.who(), await stolen.values()]).toEqual([null, {}]);
  });

  it('makes a disabled or deleted user a guest at once, and drops what they left in the session', async () => {
    const { signedIn, members } = await site();
    const [ada, bob] = [await signedIn(), await signedIn({ email: 'bob@example.com', remember: 'on' })];
    await ada.get('/put/confirmed');
    members.ada.disabled = true;
    members.rows.pop();
    expect([await ada.who(), await bob.who(), await ada.values()]).toEqual([null, null, {}]);
  });

  it("passes none of a user's values to the next user of the session", async () => {
    const browser = await (await site()).signedIn();
    await browser.get('/put/confirmed');
    await browser.submit('/switch', { id: '2' });
    expect([await browser.who(), await browser.values()]).toEqual([2, {}]);
  });

  it('loads the user once a request, writes nothing, and forbids caching', async () => {
    const { watch, session } = await watchedStore();
    const { signedIn, members } = await site({ session });
    const browser = await signedIn();
    [members.loads, watch.calls.length] = [0, 0];
    expect(cookiesOf(await browser.get('/me').expect('Cache-Control', 'no-store'))).toEqual([]);
    expect([members.loads, watch.calls.map(([method]) => method)]).toEqual([1, ['get', 'get']]);
  });

  it('lets nobody in while the store is down, and recovers', async () => {
    const { watch, session } = await watchedStore();
    const browser = await (await site({ session })).signedIn();
    watch.before = () => Promise.reject(new ServiceUnavailableException());
    await browser.get('/me').expect(503);
    watch.before = () => {};
    expect(await browser.who()).toBe(1);
  });

  it('does not count the cookie on a route that has no CSRF check', async () => {
    expect(await (await (await site()).signedIn()).who('/unguarded')).toBe(null);
  });

  it('keeps the users, intended URLs and logouts of two session guards apart', async () => {
    const { browser } = await site();
    await browser.get('/admin/me').expect('Location', '/admin/login');
    expect((await browser.login()).headers.location).toBe('/home');
    expect(await browser.who('/admin/me')).toBe(null);
    expect((await browser.login({ email: 'bob@example.com' }, '/admin/login')).headers.location).toBe('/admin/me');
    expect([await browser.who(), await browser.who('/admin/me')]).toEqual([1, 2]);
    const before = browser.copy();
    await browser.submit('/logout');
    expect([await browser.who(), await browser.who('/admin/me'), await before.who('/admin/me')]).toEqual([
      null,
      2,
      null,
    ]);
  });

  it("identifies a socket's handshake from the application's own origin alone", async () => {
    const { app, auth, signedIn } = await site();
    const cookie = (await signedIn()).cookieHeader;
    const from = (origin: string) =>
      app.runInContext(() =>
        auth.identify({ headers: { cookie, origin, host: 'a.test' } } as IncomingMessage, ['web']),
      );
    expect(await from('https://a.test')).toMatchObject({ user: { id: 1 } });
    expect([await from('https://evil.test'), await from('null')]).toEqual([null, null]);
  });

  it('stops the boot without SessionModule', async () => {
    const imports = [AuthModule.forRoot({ guards: { web: sessionGuard({ users: new Members() }) } })];
    await expect(boot({ imports })).rejects.toThrow("E_NO_SESSION_MODULE: The guard 'web'");
  });
});

describe('remember me', () => {
  it('signs a reopened browser in, in parallel tabs too, until its time is up', async () => {
    const { browser, signedIn } = await site({ guard: { rememberFor: '7d' } });
    expect((await signedIn()).cookies.has(REMEMBER)).toBe(false);
    expect(cookiesOf(await browser.login({ remember: 'on' }))).toContainEqual(
      expect.stringMatching(/^session\.remember\.web=v1\..*Max-Age=604800.*HttpOnly/),
    );
    advance(6 * 24 * 60);
    expect(await Promise.all([browser.who(), reopened(browser).who()])).toEqual([1, 1]);
    advance(25 * 60);
    expect(await reopened(browser).who()).toBe(null);
  });

  it('renews the id of the session that it signs in, and is no way around CSRF', async () => {
    const { browser, signedIn } = await site();
    const remembered = reopened(await signedIn({ remember: 'on' }));
    const _token = await browser.token();
    remembered.cookies.set('session', browser.cookies.get('session')!);
    await remembered.post('/logout', { _token }).expect(419);
    expect([await remembered.who(), await browser.who()]).toEqual([1, null]);
  });

  it('dies with logout, and the dead cookie is cleared', async () => {
    const browser = await (await site()).signedIn({ remember: 'on' });
    const stolen = reopened(browser);
    await browser.submit('/logout');
    expect([await stolen.who(), stolen.cookies.size]).toEqual([null, 0]);
  });

  it("does not count under another guard's name", async () => {
    const browser = reopened(await (await site()).signedIn({ remember: 'on' }));
    browser.cookies.set('session.remember.admin', browser.cookies.get(REMEMBER)!);
    expect(await browser.who('/admin/me')).toBe(null);
  });

  it('dies with every session when the user is logged out everywhere, as after a password reset', async () => {
    const { signedIn, auth, members } = await site();
    const [plain, remembered] = [await signedIn(), await signedIn({ remember: 'on' })];
    const [closed, bob] = [reopened(remembered), await signedIn({ email: 'bob@example.com' })];
    await auth.logoutEverywhere(members.ada);
    expect(await Promise.all([plain, remembered, closed, bob].map((one) => one.who()))).toEqual([null, null, null, 2]);
    expect(await (await signedIn()).who()).toBe(1);
  });

  it('is spared for the browser that logs the others out', async () => {
    const { signedIn } = await site();
    const [own, other] = [await signedIn({ remember: 'on' }), await signedIn({ remember: 'on' })];
    await own.submit('/password');
    expect([await own.who(), await reopened(own).who(), await other.who()]).toEqual([1, 1, null]);
  });
});

describe("a user's sessions", () => {
  it('are listed with address, user agent, last activity and the current one', async () => {
    const { signedIn } = await site();
    const [phone, laptop] = [
      await signedIn({ remember: 'on' }),
      await signedIn(),
      await signedIn({ email: 'bob@example.com' }),
    ];
    advance(5);
    await phone.get('/me').set('User-Agent', 'Phone');
    const seen = new Date(Date.now()).toISOString();
    advance(5);
    expect((await laptop.get('/sessions').set('User-Agent', 'Laptop')).body).toMatchObject([
      { ip: '127.0.0.1', user_agent: 'Laptop', current: true, remembered: false },
      { ip: '127.0.0.1', user_agent: 'Phone', current: false, remembered: true, last_seen_at: seen },
    ]);
    advance(121);
    expect((await phone.get('/sessions')).body).toMatchObject([{ current: true }]);
  });

  it('can be ended one at a time, by their own user alone', async () => {
    const { signedIn } = await site();
    const [phone, laptop] = [await signedIn({ remember: 'on' }), await signedIn()];
    const { id } = (await laptop.get('/sessions')).body.find(({ current }) => !current);
    expect((await (await signedIn({ email: 'bob@example.com' })).submit(`/sessions/${id}`)).body).toBe(false);
    expect(await phone.who()).toBe(1);
    expect((await laptop.submit(`/sessions/${id}`)).body).toBe(true);
    expect([await phone.who(), await laptop.who()]).toEqual([null, 1]);
  });

  it('can all be ended but the current one, or all from outside a request', async () => {
    const { app, signedIn, members } = await site();
    const [own, ...others] = await Promise.all([signedIn(), signedIn(), signedIn({ remember: 'on' })]);
    expect((await own.submit('/sessions/others')).body).toBe(2);
    expect(await Promise.all([own, ...others].map((one) => one.who()))).toEqual([1, null, null]);
    const sessions = await app.make(UserSessions);
    expect([await sessions.endOthers(members.ada), await own.who()]).toEqual([1, null]);
    await expect(sessions.list(members.ada, { guard: 'api' })).rejects.toThrow('E_GUARD_UNSUPPORTED');
  });
});

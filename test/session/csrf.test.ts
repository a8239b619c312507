import { describe, expect, it } from '@jest/globals';
import express from 'express';
import { All, Auth, Body, Controller, Ctx, Guard, Post, Put, type RequestContext } from 'postern';
import { Session, Web, web, WithoutCsrf } from 'postern/session';
import { bearer, PASSWORD } from '../auth/fixtures.js';
import { Browser, cookiesOf, JSON_CLIENT, serveWeb, watchedStore } from './fixtures.js';

@Controller()
class Things {
  constructor(
    private readonly auth: Auth,
    private readonly session: Session,
  ) {}

  @All('thing') @Web() thing(@Ctx() { request }: RequestContext) {
    return request.method;
  }
  @Post('hook') @Web() @WithoutCsrf() hook() {}
  @Put('api/thing') apiThing() {}
  @Post('api/only') @Guard('api') apiOnly() {}
  @Post('api/web-login') apiLogin() {
    return this.auth.guard('web').loginUsingId(1);
  }
  @All('mixed') @Guard('api', 'web') mixed(@Ctx() { guard }: RequestContext) {
    this.session.put('mixed', guard);
    return guard;
  }
  @Post('open') @Guard('api', 'web', { optional: true }) async open(@Body('login') login?: string) {
    if (login) await this.auth.guard('web').loginUsingId(1);
    return this.session.all();
  }
}

const site = (session = {}) => serveWeb({ controllers: [Things], session });

describe('CSRF', () => {
  it('answers 419 to each unsafe method without a token, as a page or as JSON', async () => {
    const { browser } = await site();
    await browser.token();
    for (const method of ['post', 'put', 'patch', 'delete'] as const) {
      await browser.request(method, '/thing').expect(419, /<h1>419 Page Expired/);
    }
    expect((await browser.post('/thing').set(JSON_CLIENT).expect(419)).body.error.code).toBe('E_CSRF_TOKEN');
    await browser.get('/thing').expect(200);
  });

  it('takes the _token field, which the handler does not see, or the cookie as a header', async () => {
    const { browser } = await site();
    const _token = await browser.token();
    expect((await browser.post('/echo', { _token, a: 'b' })).body).toEqual({ a: 'b' });
    await browser.request('post', '/echo').send({ _token }).expect(201);
    await browser.request('put', '/thing').set('X-XSRF-TOKEN', browser.cookies.get('XSRF-TOKEN')!).expect(200);
  });

  it('masks the token anew each time, and keeps earlier ones valid', async () => {
    const { browser } = await site();
    const tokens = [await browser.token(), await browser.token()];
    expect(tokens[0].slice(43)).not.toBe(tokens[1].slice(43));
    for (const _token of tokens) await browser.post('/thing', { _token }).expect(200);
  });

  it("refuses another session's token, a planted cookie, the query string and odd values", async () => {
    const { browser, url } = await site();
    const own = await browser.token();
    const foreign = await new Browser(url).token();
    browser.cookies.set('XSRF-TOKEN', foreign);
    await browser.post('/thing').set('X-XSRF-TOKEN', foreign).expect(419);
    await browser.post(`/thing?_token=${own}`).expect(419);
    for (const _token of [foreign, '', own.slice(0, 60), 'A'.repeat(86), [own], { a: 1 }, null, true]) {
      await browser.request('post', '/thing').send({ _token }).expect(419);
    }
    await new Browser(url).post('/thing', { _token: 'A'.repeat(86) }).expect(419);
  });

  it('refuses what a browser marks as from another site, unless that origin is trusted', async () => {
    const { browser } = await site({ trustedOrigins: ['https://partner.test'] });
    const _token = await browser.token();
    const from = (place, Origin) => browser.post('/thing', { _token }).set({ 'Sec-Fetch-Site': place, Origin });
    await from('cross-site', 'https://other.test').expect(419);
    await from('cross-site', 'https://partner.test').expect(200);
    await from('same-origin', 'null').expect(200);
  });

  it('finds the token among the fields of an upload', async () => {
    const { browser, url } = await site();
    const token = await browser.token();
    const upload = (from: Browser, value: string) => from.request('post', '/echo').field({ _token: value, a: 'b' });
    await upload(browser, token).expect(201, { a: 'b' });
    await upload(browser, 'wrong').expect(419);
    await browser.request('post', '/thing').field('a', 'b').expect(419);
    await upload(new Browser(url), token).expect(419);
  });

  it('protects login and logout, and changes the token with each', async () => {
    const { browser } = await site();
    await browser.post('/login', { email: 'ada@example.com', password: PASSWORD }).expect(419);
    const asGuest = await browser.token();
    await browser.login();
    await browser.post('/logout', { _token: asGuest }).expect(419);
    const asUser = browser.cookies.get('XSRF-TOKEN');
    await browser.post('/logout', { _token: asUser }).expect(201);
    await browser.token();
    await browser.post('/thing', { _token: asUser }).expect(419);
  });

  it('spares a route with @WithoutCsrf()', async () => {
    await (await site()).browser.post('/hook').expect(201);
  });
});

describe('routes that take a token', () => {
  it('ignore cookies and get no session when the API guard is their only one', async () => {
    const { signedIn, auth, members } = await site();
    const browser = await signedIn();
    await browser.post('/api/only').expect(401);
    const { access_token } = await auth.login(members.ada);
    expect(cookiesOf(await browser.post('/api/only').set(bearer(access_token)).expect(201))).toEqual([]);
    expect((await browser.post('/api/web-login')).body.error.code).toBe('E_NOT_A_WEB_ROUTE');
  });

  it('need no CSRF token, read no session and get no cookie with a Bearer token', async () => {
    const { watch, session } = await watchedStore();
    const { signedIn, auth, members } = await site(session);
    const browser = await signedIn();
    browser.cookies.delete('XSRF-TOKEN');
    const { access_token } = await auth.login(members.bob);
    watch.calls.length = 0;
    expect(cookiesOf(await browser.post('/mixed').set(bearer(access_token)).expect(200, 'api'))).toEqual([]);
    expect(watch.calls).toEqual([]);
  });

  it('need the CSRF token when the cookie identifies the user, also beside a bad Bearer token', async () => {
    const browser = await (await site()).signedIn();
    await browser.post('/mixed').expect(419);
    await browser.post('/mixed').set(bearer('junk')).expect(419);
    await browser
      .post('/mixed', { _token: await browser.token() })
      .set(bearer('junk'))
      .expect(200, 'web');
    expect(await browser.values()).toEqual({ mixed: 'web' });
  });

  it('redirect a browser, and give any other guest 401 and no cookie', async () => {
    const { browser, http } = await site();
    await browser.get('/mixed').expect(302);
    browser.cookies.delete('XSRF-TOKEN');
    for (const response of [await http.get('/mixed'), await browser.get('/mixed').set(bearer('junk'))]) {
      expect([response.status, cookiesOf(response)]).toEqual([401, []]);
    }
  });

  it('let a guest with no CSRF token in, but not at the session or a login', async () => {
    const { browser } = await site();
    await browser.get('/put/a');
    await browser.post('/open').expect(201, {});
    await browser.post('/open', { login: 'yes' }).expect(419);
    expect((await browser.submit('/open', { login: 'yes' })).body).toEqual({ a: true });
    expect(await browser.who()).toBe(1);
  });
});

describe('_method', () => {
  it('turns a POST form into PUT, PATCH or DELETE, and into nothing else', async () => {
    const { browser } = await site();
    const methods = ['put', 'PATCH', 'DELETE', 'GET', 'HEAD', 'OPTIONS', 'TRACE'];
    const seen: string[] = [];
    for (const _method of methods) seen.push((await browser.submit('/thing', { _method })).text);
    expect(seen).toEqual(['PUT', 'PATCH', 'DELETE', 'POST', 'POST', 'POST', 'POST']);
    const _token = await browser.token();
    await browser.get('/thing?_method=DELETE').expect(200, 'GET');
    await browser.request('post', '/thing').send({ _token, _method: 'PUT' }).expect(200, 'POST');
    await browser.request('post', '/thing?_method=PUT').field({ _token }).expect(200, 'PUT');
  });

  it('never dodges CSRF, nor reaches a route that has no CSRF check', async () => {
    const { browser } = await site();
    for (const _method of ['GET', 'DELETE']) await browser.post('/thing', { _method }).expect(419);
    expect((await browser.post('/api/thing', { _method: 'PUT' }).expect(400)).body.error.code).toBe(
      'E_METHOD_OVERRIDE',
    );
  });
});

describe('plain routers', () => {
  it('get sessions, CSRF and _method from web()', async () => {
    const { app, browser } = await site();
    const session = await app.make(Session);
    const router = express.Router().use(web());
    router.put('/note', (request, response) => {
      session.put('note', request.body);
      response.redirect('/');
    });
    app.express.use('/plain', router).post('/free', web({ csrf: false }), (_request, response) => response.end());
    await browser.post('/plain/note', { _method: 'PUT' }).expect(419, /Page Expired/);
    await browser.submit('/plain/note', { _method: 'PUT', text: 'hi' });
    expect(await browser.values()).toEqual({ note: { text: 'hi' } });
    await browser.post('/free').expect(200);
  });

  it('get the login redirect and CSRF from auth.middleware() and auth.guest()', async () => {
    const { app, auth, browser, members } = await site();
    const answer = (request, response) => response.json(request.user?.id ?? 0);
    app.express.all('/plain', auth.middleware('api', 'web'), answer).post('/guests', auth.guest('web'), answer);
    await browser.post('/guests').expect(419);
    expect((await browser.submit('/guests')).body).toBe(0);
    await browser.get('/plain').expect('Location', '/login');
    expect((await browser.login()).headers.location).toBe('/plain');
    await browser.post('/plain').expect(419);
    expect((await browser.submit('/plain')).body).toBe(1);
    await browser
      .post('/plain')
      .set(bearer((await auth.login(members.bob)).access_token))
      .expect(200, '2');
  });
});

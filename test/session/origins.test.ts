import type { IncomingMessage } from 'node:http';
import { expect, it } from '@jest/globals';
import { Auth, Controller, Injectable, Post, UseMiddleware, type Middleware } from 'postern';
import { web } from 'postern/session';
import { serveWeb } from './fixtures.js';

it.each(['web', 'guard'])('checks the token of an upload where %s middleware stands on a route', async (path) => {
  @Injectable()
  class SignedIn implements Middleware {
    constructor(private readonly auth: Auth) {}
    use(...values: Parameters<Middleware['use']>) {
      return this.auth.middleware('web')(...values);
    }
  }
  let calls = 0;
  @Controller()
  class Uploads {
    @Post('web') @UseMiddleware(web()) web() {
      calls++;
    }
    @Post('guard') @UseMiddleware(SignedIn) guard() {
      calls++;
    }
  }
  const browser = await (await serveWeb({ controllers: [Uploads] })).signedIn();
  const token = await browser.token();
  await browser.request('post', `/${path}`).field('note', 'x').expect(419);
  expect(calls).toBe(0);
  await browser.request('post', `/${path}`).set('X-XSRF-TOKEN', token).field('note', 'x').expect(201);
});

it("does not take a plain HTTP page for an HTTPS application's own in a handshake", async () => {
  const { auth, signedIn } = await serveWeb({}, { env: { APP_URL: 'https://app.example.com' } });
  const { cookieHeader: cookie } = await signedIn();
  const identify = (origin: string) =>
    auth.identify({ headers: { cookie, origin, host: 'app.example.com' } } as IncomingMessage, ['web']);
  expect(await identify('https://app.example.com')).toMatchObject({ user: { id: 1 } });
  expect(await identify('http://app.example.com')).toBeNull();
});

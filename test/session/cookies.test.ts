import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Controller, Encrypter, Get, Param, Query, Signed, SignedUrls, Signer } from 'postern';
import { Cookies } from 'postern/session';
import { boot, serve } from '../support/app.js';
import { advance, APP_KEY, cookiesOf, serveWeb, watchedStore } from './fixtures.js';

const ROTATED = { APP_KEY: 'another-application-key-of-enough-length', APP_PREVIOUS_KEYS: APP_KEY };

describe('cookies', () => {
  @Controller('cookie')
  class CookieController {
    constructor(private readonly cookies: Cookies) {}
    @Get(':name') get(@Param('name') name: string) {
      return [this.cookies.get(name) ?? null];
    }
    @Get(':name/set') set(@Param('name') name: string, @Query('value') value: string) {
      this.cookies.set(name, 'first');
      this.cookies.set(name, value, { maxAge: '1h' });
    }
    @Get(':name/forget') forget(@Param('name') name: string) {
      this.cookies.forget(name);
    }
  }
  const site = async (session = {}, env = {}) => {
    const served = await serveWeb({ controllers: [CookieController], session }, { env });
    return { ...served, read: async (name: string) => (await served.browser.get(`/cookie/${name}`)).body[0] };
  };

  it('are HttpOnly and SameSite=Lax, and only XSRF-TOKEN is readable', async () => {
    const { browser } = await site();
    expect(cookiesOf(await browser.get('/token')).map((line) => line.replace(/=[^;]+/, ''))).toEqual([
      'session; Path=/; HttpOnly; SameSite=Lax',
      'XSRF-TOKEN; Path=/; SameSite=Lax',
    ]);
  });

  it('are Secure with the __Host- prefix in production, where a cookie without it does not count', async () => {
    const { browser } = await site({}, { NODE_ENV: 'production' });
    expect(cookiesOf(await browser.get('/put/a')).map((line) => line.replace(/=[^;]+/, ''))).toEqual([
      '__Host-session; Path=/; HttpOnly; Secure; SameSite=Lax',
      'XSRF-TOKEN; Path=/; Secure; SameSite=Lax',
    ]);
    expect(await browser.values()).toEqual({ a: true });
    browser.cookies.set('session', browser.cookies.get('__Host-session')!).delete('__Host-session');
    expect(await browser.values()).toEqual({});
  });

  it('take the __Secure- prefix when shared with subdomains', async () => {
    const { browser } = await site({ cookies: { name: 'shop', secure: true, domain: 'example.com' } });
    expect(cookiesOf(await browser.get('/token'))[0]).toMatch(/^__Secure-shop=.*Domain=example.com/);
  });

  it('are encrypted, bound to their name, and forgotten on request', async () => {
    const { browser, read } = await site();
    const value = 'dark;\r\n é';
    expect(cookiesOf(await browser.get('/cookie/theme/set').query({ value }))).toEqual([
      expect.stringMatching(/^theme=v1\.[\w-]+; Max-Age=3600; Path=\/; HttpOnly; SameSite=Lax$/),
    ]);
    browser.cookies.set('role', browser.cookies.get('theme')!);
    expect([await read('theme'), await read('role')]).toEqual([value, null]);
    await browser.get('/cookie/theme/forget');
    expect(await read('theme')).toBe(null);
  });

  it('expire on the server too', async () => {
    const { browser, read } = await site();
    await browser.get('/cookie/theme/set?value=dark');
    advance(61);
    expect(await read('theme')).toBe(null);
  });

  it('are plain when the except list names them', async () => {
    const { browser, read } = await site({ cookies: { except: ['locale'] } }, { NODE_ENV: 'production' });
    await browser.get('/cookie/locale/set?value=fr');
    expect([browser.cookies.get('locale'), await read('locale')]).toEqual(['fr', 'fr']);
  });

  it('count as absent when tampered with, without a store read', async () => {
    const { watch, session } = await watchedStore();
    const { browser } = await site(session);
    await browser.get('/put/a');
    const real = browser.cookies.get('session')!;
    watch.calls.length = 0;
    const flipped = real.slice(0, 20) + (real[20] === 'A' ? 'B' : 'A') + real.slice(21);
    for (const forged of [flipped, real.slice(0, -1), `${real}=`, '', '%E0%A4%A', 'v1.', '"', 'j:{}']) {
      browser.cookies.set('session', forged);
      expect((await browser.get('/values').expect(200)).body).toEqual({});
    }
    expect(watch.calls).toEqual([]);
  });

  it('outlive a change of APP_KEY only while the earlier key is listed', async () => {
    const { session } = await watchedStore();
    const browser = await (await site(session)).signedIn();
    expect(await browser.copy((await site(session, ROTATED)).url).who()).toBe(1);
    expect(await browser.copy((await site(session, { APP_KEY: ROTATED.APP_KEY })).url).who()).toBe(null);
  });

  it("refuse the session's names, a bad name, a value that is too large, and use outside a request", async () => {
    const { app, browser } = await site();
    for (const path of ['session', 'session.remember.web', 'a%3Bb', `big/set?value=${'x'.repeat(4000)}`]) {
      expect((await browser.get(`/cookie/${path}`)).body.error.code).toBe('E_INVALID_COOKIE');
    }
    const cookies = await app.make(Cookies);
    expect(() => cookies.get('theme')).toThrow('E_NO_COOKIES');
  });
});

describe('Encrypter and Signer', () => {
  const tools = async (env) => {
    const app = await boot({}, { env });
    return { encrypter: await app.make(Encrypter), signer: await app.make(Signer) };
  };

  it('give any text back in its own context alone, and refuse any changed character', async () => {
    const { encrypter } = await tools({ APP_KEY });
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), fc.nat(), (text, position) => {
        const sealed = encrypter.encrypt(text, 'a');
        const at = position % sealed.length;
        const changed = sealed.slice(0, at) + (sealed[at] === 'A' ? 'B' : 'A') + sealed.slice(at + 1);
        expect(encrypter.encrypt(text, 'a')).not.toBe(sealed);
        expect(encrypter.decrypt(sealed, 'a')).toBe(text);
        expect([encrypter.decrypt(sealed, 'b'), encrypter.decrypt(changed, 'a')]).toEqual([undefined, undefined]);
      }),
      { seed: 6 },
    );
  });

  it('write with the current key, and read with earlier ones too', async () => {
    const [old, rotated] = [await tools({ APP_KEY }), await tools(ROTATED)];
    expect(rotated.encrypter.decrypt(old.encrypter.encrypt('x', 'a'), 'a')).toBe('x');
    expect(old.encrypter.decrypt(rotated.encrypter.encrypt('x', 'a'), 'a')).toBe(undefined);
    expect(rotated.signer.verify('x', old.signer.sign('x', 'a'), 'a')).toBe(true);
    expect(old.signer.verify('x', rotated.signer.sign('x', 'a'), 'a')).toBe(false);
  });

  it('keep a signed text and its context apart', async () => {
    const { signer } = await tools({ APP_KEY });
    expect([signer.verify('c', signer.sign('bc', 'a'), 'ab'), signer.verify('c', '', 'a')]).toEqual([false, false]);
  });
});

describe('signed URLs', () => {
  @Controller()
  class Links {
    @Get('leave/:list', { name: 'leave' }) @Signed() leave(@Param('list') list: string, @Query('who') who?: string) {
      return [list, who];
    }
  }
  const site = async () => {
    const { app, http } = await serve({ controllers: [Links] }, { env: { APP_URL: 'https://example.com' } });
    const code = async (path: string) => (await http.get(path).expect(403)).body.error.code;
    return { http, code, urls: await app.make(SignedUrls) };
  };

  it('work until they expire, under the configured address', async () => {
    const { http, code, urls } = await site();
    const url = new URL(urls.route('leave', { list: "é '/", who: 'a+b&c' }, { expiresIn: '1h' }));
    expect(url.origin).toBe('https://example.com');
    expect((await http.get(url.pathname + url.search)).body).toEqual(["é '/", 'a+b&c']);
    advance(61);
    expect(await code(url.pathname + url.search)).toBe('E_EXPIRED_SIGNATURE');
  });

  it('refuse any change to the path, the query or the expiry', async () => {
    const { code, urls } = await site();
    const path = urls.sign('/leave/news?who=1', { expiresIn: 60, absolute: false });
    const changes = [
      path.replace('news', 'jobs'),
      path.replace('who=1', 'who=2'),
      path.replace('?', '?who=2&'),
      path.replace(/expires=\d/, 'expires=9'),
      path.replace(/&expires=\d+/, ''),
      path.replace('&signature', '?signature'),
      `${path}&who=2`,
      path.slice(0, -1),
      '/leave/news',
    ];
    for (const changed of changes) expect(await code(changed)).toBe('E_INVALID_SIGNATURE');
    expect([urls.isValid(path), urls.isValid(changes[0])]).toEqual([true, false]);
  });

  it('last for ever only when told to', async () => {
    const { http, urls } = await site();
    const path = urls.sign('/leave/news', { expiresIn: 'never', absolute: false });
    advance(1e7);
    await http.get(path).expect(200);
    expect(() => urls.sign('/a', {} as never)).toThrow('E_INVALID_DURATION');
  });

  it("are made only for the application's own paths", async () => {
    const { urls } = await site();
    for (const path of ['https://other.test/', '//other.test', '/\\other.test', '/.//a', '/a?expires=1']) {
      expect(() => urls.sign(path, { expiresIn: 60 })).toThrow('E_UNSIGNABLE_URL');
    }
  });
});

import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { beforeEach, describe, expect, it } from '@jest/globals';
import { Controller, Get, Header, memoryState, NotFoundException, redirect, Res } from 'postern';
import { Param, ServiceUnavailableException, stream, type StateStore } from 'postern';
import { Session, SessionModule, Web } from 'postern/session';
import { boot } from '../support/app.js';
import { advance, cookiesOf, JSON_CLIENT, serveWeb, watchedStore } from './fixtures.js';
import { storeContract } from './store.contract.js';

describe('in memory', () => {
  let store: StateStore;
  beforeEach(async () => void (store = await memoryState()(undefined as never)));
  storeContract(() => ({ session: { store: () => store } }));
});

/** Runs `handler` as a web route at `/run`, and as an ordinary one at `/plain`. */
async function serveHandler(handler: (session: Session, response, step: string) => unknown, setup = {}) {
  @Controller()
  class Run {
    constructor(private readonly session: Session) {}
    @Get('run{/:step}') @Web() run(@Res() response, @Param('step') step?: string) {
      return handler(this.session, response, step!);
    }
    @Get('plain') plain() {
      return this.session.get('a');
    }
    @Get('cached') @Web() @Header('Cache-Control', 'private, max-age=60') cached() {
      return this.session.all();
    }
  }
  return serveWeb({ ...setup, controllers: [Run] });
}

describe('laziness', () => {
  it('reads no store and sets no cookie unless the session is touched', async () => {
    const { watch, session } = await watchedStore();
    const { browser } = await serveWeb({ session });
    expect(cookiesOf(await browser.get('/untouched'))).toEqual([]);
    expect(cookiesOf(await browser.get('/values'))).toEqual([]);
    expect(watch.calls).toEqual([]);
    await browser.get('/put/a');
    watch.calls.length = 0;
    expect(cookiesOf(await browser.get('/untouched'))).toEqual([]);
    expect(watch.calls).toEqual([]);
  });

  it('costs a reading request one read, and a write only once a minute', async () => {
    const { watch, session } = await watchedStore();
    const { browser } = await serveWeb({ session });
    await browser.get('/put/a');
    watch.calls.length = 0;
    expect(cookiesOf(await browser.get('/values'))).toEqual([]);
    expect(watch.calls.map(([method]) => method)).toEqual(['get']);
    advance(2);
    await browser.get('/values');
    expect(watch.calls.at(-1)![0]).toBe('swap');
  });

  it('tells a route that is no web route how to become one', async () => {
    const { browser } = await serveHandler(() => {});
    const response = await browser.get('/plain');
    expect([response.status, response.body.error.code]).toEqual([500, 'E_NOT_A_WEB_ROUTE']);
  });
});

describe('saving', () => {
  const ways: Record<string, [(response) => unknown, number, RegExp]> = {
    'a returned value': [() => ({ ok: 1 }), 200, /ok/],
    'a returned redirect': [() => redirect('/a'), 302, /^$/],
    'res.send': [(response) => response.type('text').send('sent'), 200, /^sent$/],
    'res.json': [(response) => response.json({ ok: 1 }), 200, /ok/],
    'res.redirect': [(response) => response.redirect('/a'), 302, /\/a/],
    'res.writeHead': [(response) => response.writeHead(202, { 'Content-Type': 'text/plain' }).end('raw'), 202, /^raw$/],
    'res.sendFile': [(response) => response.type('text').sendFile(fileURLToPath(import.meta.url)), 200, /^import/],
    'a returned stream': [() => stream(Readable.from(['a', 'b', 'c']), { type: 'text' }), 200, /^abc$/],
    'a piped stream': [(response) => Readable.from(['a', 'b', 'c']).pipe(response.type('text')), 200, /^abc$/],
    'an error': [() => Promise.reject(new NotFoundException()), 404, /Not Found/],
  };

  it.each(Object.entries(ways))('saves before %s leaves', async (_name, [send, status, body]) => {
    const { watch, session: options } = await watchedStore();
    const seen: boolean[] = [];
    const handler = (session: Session, response) => {
      watch.before = async () => {
        await new Promise((resolve) => setTimeout(resolve, 10));
        seen.push(response.socket.bytesWritten > 0);
      };
      session.put('a', 1);
      return send(response);
    };
    const { browser } = await serveHandler(handler, { session: options });
    const response = await browser.get('/run');
    watch.before = () => {};
    expect([response.status, response.headers['cache-control'], seen]).toEqual([status, 'no-store', [false]]);
    expect(response.text).toMatch(body);
    expect(await browser.values()).toEqual({ a: 1 });
  });

  it('saves a change made in the middle of a stream', async () => {
    const { browser } = await serveHandler(async (session, response) => {
      response.type('text').write('a');
      session.put('late', 1);
      response.end('b');
    });
    await browser.token();
    expect((await browser.get('/run')).text).toBe('ab');
    expect(await browser.values()).toEqual({ late: 1 });
  });

  it('refuses a change after the response has left', async () => {
    let late: unknown;
    const { browser } = await serveHandler((session, response) => {
      response.end();
      late = Promise.resolve().then(() => session.put('a', 1));
      return (late as Promise<void>).catch(() => {});
    });
    await browser.get('/run');
    await expect(late).rejects.toThrow('E_SESSION_CLOSED');
  });

  it.each(['a returned redirect', 'res.redirect', 'res.send'])(
    'answers 503 in place of %s while the store is down, and recovers',
    async (way) => {
      const { watch, session: options } = await watchedStore();
      const handler = (session: Session, response) => (session.put('a', 1), ways[way][0](response));
      const { browser } = await serveHandler(handler, { session: options });
      watch.before = () => Promise.reject(new ServiceUnavailableException());
      const response = await browser.get('/run');
      expect([response.status, response.headers.location, cookiesOf(response)]).toEqual([503, undefined, []]);
      watch.before = () => {};
      await browser.get('/run').expect(ways[way][1]);
      expect(await browser.values()).toEqual({ a: 1 });
    },
  );

  it('cuts off a stream whose session cannot be saved', async () => {
    const { watch, session: options } = await watchedStore();
    const handler = (session: Session, response) => (session.put('a', 1), ways['a piped stream'][0](response));
    const { browser } = await serveHandler(handler, { session: options });
    watch.before = () => Promise.reject(new ServiceUnavailableException());
    await expect(browser.get('/run')).rejects.toThrow('socket hang up');
    await browser.get('/untouched').expect(200);
  });

  it('stores neither the id nor the values in the clear', async () => {
    const { watch, session } = await watchedStore();
    const { browser } = await serveWeb({ session });
    await browser.get('/put/a-private-key');
    const [[, key, value, ttl]] = watch.calls as [string, string, string, number][];
    expect(key).toMatch(/^session:v1:[\w-]{43}$/);
    expect(value + Buffer.from(value.slice(3), 'base64url').toString()).not.toContain('private');
    expect(Math.round(ttl / 60_000)).toBe(120);
  });

  it('marks what depends on a session as not to be stored, unless the route says otherwise', async () => {
    const { browser } = await serveHandler(() => {});
    expect((await browser.get('/values')).headers).toMatchObject({ vary: 'Cookie' });
    await browser.token();
    expect((await browser.get('/values')).headers['cache-control']).toBe('no-store');
    expect((await browser.get('/cached')).headers['cache-control']).toBe('private, max-age=60');
    browser.cookies.delete('XSRF-TOKEN');
    expect((await browser.get('/cached')).headers['cache-control']).toBe('no-store');
  });
});

describe('values', () => {
  it('gets, pulls and forgets JSON values under any key', async () => {
    const { browser } = await serveHandler(async (session, _response, step) => {
      if (step === 'write') {
        for (const [key, value] of [
          ['a', null],
          ['__proto__', { x: 1 }],
          ['csrf', new Date(0)],
          ['b', 0],
        ] as const) {
          session.put(key, value);
        }
        return [await session.get('csrf')];
      }
      session.forget('csrf');
      const read = [await session.get('a', 1), await session.get('constructor', 2), await session.pull('b')];
      return [...read, await session.has('b'), await session.has('csrf'), await session.get('__proto__')];
    });
    expect((await browser.get('/run/write')).body).toEqual(['1970-01-01T00:00:00.000Z']);
    expect((await browser.get('/run/read')).body).toEqual([null, 2, 0, false, false, { x: 1 }]);
    expect(Object.keys(await browser.values())).toEqual(['a', '__proto__']);
  });

  it('names a value that JSON cannot hold', async () => {
    const { browser } = await serveHandler((session) => session.put('big', 1n));
    expect((await browser.get('/run').set(JSON_CLIENT)).body.error.message).toMatch(/E_SESSION_VALUE.*'big'/);
  });

  it('keeps values under a new id on regenerate, and nothing on invalidate', async () => {
    const { browser } = await serveHandler(async (session, _response, step) => (await session[step](), 'ok'));
    await browser.get('/put/a');
    const before = browser.copy();
    await browser.get('/run/regenerate');
    expect([await before.values(), await browser.values()]).toEqual([{}, { a: true }]);
    const renewed = browser.copy();
    await browser.get('/run/invalidate');
    expect([browser.cookies.size, await renewed.values()]).toEqual([0, {}]);
  });
});

describe('flash data', () => {
  const serveFlash = () =>
    serveHandler(async (session, _response, step) => {
      if (step === 'set') session.flash('status', 'Saved');
      if (step === 'keep') session.reflash();
      if (step === 'hop') await session.all();
      return step === 'set' || step === 'hop' ? redirect('/') : [await session.get('status', null)];
    });

  it('lasts for one page, read or not', async () => {
    const { browser } = await serveFlash();
    await browser.get('/run/set');
    expect([(await browser.get('/run')).body, (await browser.get('/run')).body]).toEqual([['Saved'], [null]]);
    await browser.get('/run/set');
    await browser.get('/values');
    expect((await browser.get('/run')).body).toEqual([null]);
  });

  it('survives a redirect, a background call and reflash()', async () => {
    const { browser } = await serveFlash();
    await browser.get('/run/set');
    await browser.get('/run/hop');
    await browser.get('/values').set('Sec-Fetch-Dest', 'empty');
    expect((await browser.get('/run/keep')).body).toEqual(['Saved']);
    expect((await browser.get('/run')).body).toEqual(['Saved']);
  });
});

it.each([
  [{ idleTimeout: 0 }, 'E_SESSION_OPTIONS'],
  [{ absoluteTimeout: 'soon' }, 'E_INVALID_DURATION'],
  [{ cookies: { except: ['session'] } }, 'E_SESSION_OPTIONS'],
  [{ cookies: { sameSite: 'none' as const } }, 'E_SESSION_OPTIONS'],
  [{ cookies: { name: 'a;b' } }, 'E_INVALID_COOKIE'],
  [{ trustedOrigins: ['https://example.com/'] }, 'E_SESSION_OPTIONS'],
])('stops the boot for the options %j', async (options, code) => {
  await expect(boot({ imports: [SessionModule.forRootAsync({ useFactory: () => options })] })).rejects.toThrow(code);
});

it('stops the boot for a web route without SessionModule', async () => {
  @Controller()
  class Page {
    @Get() @Web() show() {}
  }
  await expect(boot({ controllers: [Page] })).rejects.toThrow(/E_NO_SESSION_MODULE: Page.show/);
});

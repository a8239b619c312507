import { expect, it } from '@jest/globals';
import { advance, cookiesOf, Pause, serveWeb, type Setup } from './fixtures.js';

/** `setup` gives the same store each time that one test calls it. */
export function storeContract(setup: () => Setup) {
  it('keeps values between requests and processes, and apart between browsers', async () => {
    const [one, two] = [await serveWeb(setup()), await serveWeb(setup())];
    await one.browser.get('/put/a');
    expect(await one.browser.copy(two.url).values()).toEqual({ a: true });
    expect(await two.browser.values()).toEqual({});
  });

  it('keeps every key that parallel requests write', async () => {
    const { browser } = await serveWeb(setup());
    await browser.token();
    const keys = [...'abcdefghijkl'];
    await Promise.all(keys.map((key) => browser.get(`/put/${key}`).expect(200)));
    expect(Object.keys(await browser.values()).sort()).toEqual(keys);
  });

  it("merges a slow request's key with one written meanwhile", async () => {
    const { app, browser } = await serveWeb(setup());
    const pause = await app.make(Pause);
    await browser.token();
    const slow = Promise.resolve(browser.get('/slow'));
    await pause.entered.opened;
    await browser.get('/put/quick');
    pause.released.open();
    await slow;
    expect(await browser.values()).toEqual({ slow: true, quick: true });
  });

  it.each(['/slow', '/slow?renew=1'])('leaves a session dead when %s finishes after logout', async (path) => {
    const { app, signedIn } = await serveWeb(setup());
    const pause = await app.make(Pause);
    const browser = await signedIn();
    await browser.get('/put/secret');
    const stolen = browser.copy();
    const slow = Promise.resolve(stolen.get(path));
    await pause.entered.opened;
    await browser.submit('/logout');
    pause.released.open();
    expect(cookiesOf(await slow)).toEqual([]);
    expect([await stolen.who(), await stolen.values()]).toEqual([null, {}]);
  });

  it('ends a session that is idle, and one that is too old however busy', async () => {
    const given = setup();
    const { signedIn } = await serveWeb({
      ...given,
      session: { ...given.session, idleTimeout: '30m', absoluteTimeout: '1h' },
    });
    const [idle, busy] = [await signedIn(), await signedIn()];
    await idle.get('/put/a');
    await busy.get('/put/a');
    advance(25);
    expect(await busy.who()).toBe(1);
    advance(25);
    expect([await idle.values(), await idle.who(), await busy.who()]).toEqual([{}, null, 1]);
    advance(11);
    expect([await busy.values(), await busy.who()]).toEqual([{}, null]);
  });

  it('carries a login, remember-me and a logout from one process to another', async () => {
    const [one, two] = [await serveWeb(setup()), await serveWeb(setup())];
    const browser = await one.signedIn({ remember: 'on' });
    const elsewhere = browser.copy(two.url);
    elsewhere.cookies.delete('session');
    expect(await elsewhere.who()).toBe(1);
    await browser.submit('/logout');
    expect(await elsewhere.who()).toBe(null);
  });
}

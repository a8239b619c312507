import { afterAll, describe, expect, it } from '@jest/globals';
import { redisState } from 'postern/redis';
import { REDIS_URL, removeRedisKeys, uniqueName } from '../support/services.js';
import { tcpProxy } from '../support/tcp-proxy.js';
import { databaseContract } from './database.contract.js';
import { serveWeb } from './fixtures.js';
import { storeContract } from './store.contract.js';

databaseContract('postgres');
databaseContract('mariadb');

describe('on Redis', () => {
  const prefix = `${uniqueName()}:`;
  const setup = (url = REDIS_URL) => ({ session: { store: redisState({ url, prefix }) } });
  afterAll(() => removeRedisKeys(prefix));

  storeContract(setup);

  it('answers 503 while Redis is cut off, and has the user back afterwards', async () => {
    const proxy = await tcpProxy(REDIS_URL);
    try {
      const browser = await (await serveWeb(setup(proxy.url))).signedIn();
      proxy.cut();
      await browser.get('/me').expect(503);
      await browser.get('/put/a').expect(503);
      await browser.get('/untouched').expect(200);
      proxy.restore();
      while ((await browser.get('/me')).status === 503) await new Promise((resolve) => setTimeout(resolve, 100));
      expect(await browser.who()).toBe(1);
    } finally {
      await proxy.close();
    }
  });
});

import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Database, DatabaseModule } from 'postern/database';
import { createDatabase, type DatabaseKind } from '../support/services.js';
import { advance, Browser, serveWeb } from './fixtures.js';
import { storeContract } from './store.contract.js';

export function databaseContract(kind: DatabaseKind) {
  describe(`on ${kind}, with no store configured`, () => {
    let database: Awaited<ReturnType<typeof createDatabase>>;
    beforeAll(async () => void (database = await createDatabase(kind)));
    afterAll(() => database.drop());
    const setup = () => ({
      imports: [DatabaseModule.forRoot({ connections: { main: database.options }, timeout: '20s' })],
    });

    storeContract(setup);

    it('prunes the rows of expired sessions', async () => {
      const { app, browser, url } = await serveWeb(setup());
      const connection = await (await app.make(Database)).connection();
      const count = async () => (await connection.query('SELECT id FROM postern_state')).length;
      await browser.get('/put/a');
      await new Browser(url).get('/put/a');
      expect(await count()).toBeGreaterThan(1);
      advance(90 * 24 * 60);
      await browser.get('/put/b');
      expect(await count()).toBe(1);
    });
  });
}

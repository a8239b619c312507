import { expect, it } from '@jest/globals';
import pg from 'pg';
import { Cache, CacheModule, databaseCache } from 'postern/cache';
import { DatabaseModule } from 'postern/database';
import { boot } from '../support/app.js';
import { createDatabase } from '../support/services.js';

it("keeps the framework's tables in a connection's schema", async () => {
  const database = await createDatabase('postgres');
  const client = new pg.Client(database.url);
  try {
    await client.connect();
    await client.query('CREATE SCHEMA "Shop"');
    const app = await boot({
      imports: [
        DatabaseModule.forRoot({ connections: { main: { ...database.options, schema: 'Shop' } } }),
        CacheModule.forRoot({ stores: { table: databaseCache() } }),
      ],
    });
    const cache = await app.make(Cache);
    await cache.put('key', 'value');
    expect(await cache.get('key')).toBe('value');
    await app.close();
    const { rows } = await client.query("SELECT DISTINCT schemaname FROM pg_tables WHERE tablename LIKE 'postern%'");
    expect(rows).toEqual([{ schemaname: 'Shop' }]);
  } finally {
    await client.end();
    await database.drop();
  }
});

import { afterEach, describe, expect, it } from '@jest/globals';
import { Controller, Get, Model, ModuleRef } from 'postern';
import { databaseState, InjectRepository } from 'postern/database';
import { Column, Entity, PrimaryGeneratedColumn, type Repository } from 'typeorm';
import { tcpProxy } from '../support/tcp-proxy.js';
import { times, useDatabase, type Extras } from './setup.js';

@Entity()
class Item {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: '' }) name: string;
}

@Controller()
class Items {
  constructor(@InjectRepository(Item) private readonly items: Repository<Item>) {}
  @Get('health') health() {
    return 'ok';
  }
  @Get('new') add() {
    return this.items.save({ name: 'new' });
  }
  @Get('items/:item') show(@Model() item: Item) {
    return item;
  }
}

describe.each(['postgres', 'mariadb'] as const)('an outage of %s', (kind) => {
  const database = useDatabase(kind, [Item]);
  let proxy: Awaited<ReturnType<typeof tcpProxy>>;
  afterEach(() => proxy.close());

  const start = async (extras: Extras = {}, before = () => {}) => {
    proxy = await tcpProxy(database.url);
    before();
    const started = await database.start({
      controllers: [Items],
      connection: { url: proxy.url, poolSize: 2 } as never,
      ...extras,
      database: { timeout: '1s', ...extras.database },
    });
    const answer = (path: string) =>
      started.http.get(path).then(({ status, body }) => (status === 200 ? 200 : `${status} ${body.error.code}`));
    // A connection that died while it was idle may cost one more request.
    const recovers = async (path: string) => {
      for (let attempt = 0; attempt < 10; attempt++) if ((await answer(path)) === 200) return true;
      return false;
    };
    return { ...started, answer, recovers };
  };
  const DOWN = '503 E_DATABASE_UNAVAILABLE';

  it.each(['cut', 'freeze'] as const)('gives 503 from the start and in mid-life (%s), and recovers', async (fault) => {
    const { app, answer, recovers } = await start({}, () => proxy[fault]());
    expect(await Promise.all([answer('/health'), answer('/new'), answer('/items/1')])).toEqual([200, DOWN, DOWN]);
    proxy.restore();
    expect(await recovers('/new')).toBe(true);

    proxy[fault]();
    const store = await databaseState()(await app.make(ModuleRef));
    const read = Promise.resolve(store.get('key')).catch((error) => error.status);
    expect(new Set(await times(6, (index) => answer(index % 2 ? '/new' : '/items/1')))).toEqual(new Set([DOWN]));
    expect(await read).toBe(503);
    proxy.restore();
    expect([await recovers('/items/1'), await store.get('key')]).toEqual([true, undefined]);
  });

  it('fails a transaction that loses its connection, even if it carries on', async () => {
    const { db, recovers } = await start();
    await recovers('/new');
    const items = await db.repository(Item);
    const attempt = db.transaction(async () => {
      await items.insert({ name: 'half' });
      proxy.cut();
      await items.count().catch(() => proxy.restore());
      await items.insert({ name: 'half' }).catch(() => {});
    });
    await expect(attempt).rejects.toMatchObject({ code: 'E_TRANSACTION_ABORTED', cause: { status: 503 } });
    await recovers('/new');
    expect(await items.countBy({ name: 'half' })).toBe(0);
  });

  it('lets a slow query finish while the server is alive', async () => {
    const { db } = await start({ database: { timeout: '2s' } });
    expect(
      await (await db.connection()).query(kind === 'postgres' ? 'SELECT pg_sleep(2.5)' : 'SELECT SLEEP(2.5)'),
    ).toHaveLength(1);
  });

  it('closes while the server is frozen', async () => {
    const { app, recovers } = await start();
    expect(await recovers('/new')).toBe(true);
    proxy.freeze();
    await expect(app.close()).resolves.toBeUndefined();
  });

  it('stops the boot when a preloaded connection is down', async () => {
    await expect(start({ database: { preload: ['main'] } }, () => proxy.cut())).rejects.toThrow(
      /E_DATABASE_PRELOAD.*'main'/,
    );
  });
});

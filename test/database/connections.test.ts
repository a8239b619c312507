import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { Controller, Environment, Get, Injectable, Model, type BootstrapOptions } from 'postern';
import {
  Database,
  DatabaseModule,
  databaseUrl,
  InjectRepository,
  repositoryToken,
  UseConnection,
  type DatabaseOptions,
} from 'postern/database';
import { BaseEntity, Column, Entity, EntitySchema, PrimaryGeneratedColumn, type Repository } from 'typeorm';
import { captureLogs, serve, type Metadata } from '../support/app.js';
import { times } from './setup.js';

@Entity()
class Item extends BaseEntity {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: '' }) name: string;
}

@Entity()
@UseConnection('logs')
class Visit {
  @PrimaryGeneratedColumn() id: number;
}

@Entity()
class Line {
  @PrimaryGeneratedColumn() id: number;
}

@Controller()
class Items {
  constructor(@InjectRepository(Item) private readonly items: Repository<Item>) {}
  @Get('draft') draft() {
    return this.items.create({ name: 'draft' });
  }
  @Get('count') async count() {
    return { count: await this.items.count() };
  }
  @Get('active') async active() {
    return { count: await Item.count() };
  }
  @Get('items/:item') show(@Model() item: Item) {
    return item;
  }
  @Get('broken') broken() {
    return this.items.query('SELECT * FROM nowhere WHERE a = ?', ['private-value']);
  }
}

let folder: string;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), 'postern-'))));
afterEach(() => rmSync(folder, { recursive: true, force: true }));

const file = (name: string) => join(folder, 'data', `${name}.db`);
const sqlite = (name: string, entities: unknown[], more = {}) =>
  ({ ...databaseUrl(`sqlite:${file(name)}`), entities, synchronize: true, ...more }) as never;
const both = () => ({
  default: 'main',
  connections: { main: sqlite('main', [Item, Visit]), logs: sqlite('logs', [Visit, Line]) },
});
const opened = () => ['main', 'logs'].filter((name) => existsSync(file(name)));

async function start(
  options: DatabaseOptions,
  metadata: Metadata = { controllers: [Items] },
  bootstrap: BootstrapOptions = {},
) {
  const served = await serve(
    { imports: [DatabaseModule.forRoot(options)], ...metadata },
    { logging: { level: 'silent' }, ...bootstrap },
  );
  return { ...served, db: await served.app.make(Database) };
}

describe('opening', () => {
  it('waits for the first query, opens that connection once, and uses WAL', async () => {
    let opens = 0;
    const options = both();
    options.connections.main = sqlite('main', [Item], { prepareDatabase: () => opens++ });
    const { http, db } = await start(options);
    expect([(await http.get('/draft')).body.name, (await http.get('/items/abc')).status, opened()]).toEqual([
      'draft',
      404,
      [],
    ]);
    expect(new Set(await times(5, async () => (await http.get('/count')).status))).toEqual(new Set([200]));
    expect([opens, opened()]).toEqual([1, ['main']]);
    expect(await (await db.connection()).query('PRAGMA journal_mode')).toEqual([{ journal_mode: 'wal' }]);
  });

  it('opens at boot what preload and DB_PRELOAD name', async () => {
    await start({ ...both(), preload: ['logs'] });
    expect(opened()).toEqual(['logs']);
    await start(both(), {}, { env: { DB_PRELOAD: 'main, logs' } });
    expect(opened()).toEqual(['main', 'logs']);
  });

  it('gives 503 for a file that cannot be opened, and tries again', async () => {
    writeFileSync(join(folder, 'data'), '');
    await expect(start({ ...both(), preload: ['main'] })).rejects.toMatchObject({ code: 'E_DATABASE_PRELOAD' });
    const { http } = await start(both());
    expect((await http.get('/count')).status).toBe(503);
    rmSync(join(folder, 'data'));
    expect((await http.get('/count')).body).toEqual({ count: 0 });
  });

  it('takes its options from other services', async () => {
    const useFactory = (env: Environment) => ({ connections: { main: sqlite(env.get('NAME')!, [Item]) } });
    const { http } = await serve(
      { imports: [DatabaseModule.forRootAsync({ inject: [Environment], useFactory })], controllers: [Items] },
      { env: { NAME: 'logs' } },
    );
    expect([(await http.get('/count')).status, opened()]).toEqual([200, ['logs']]);
  });

  it('does not open again after the application has closed', async () => {
    const { app, db } = await start(both());
    const items = await db.repository(Item);
    await app.close();
    await expect(items.count()).rejects.toMatchObject({ status: 503 });
    expect(opened()).toEqual([]);
  });
});

describe('several connections', () => {
  it('finds an entity by the name given, its own, or the list that it is in', async () => {
    const { app, db } = await start(both());
    const home = async (entity, name?: string) => (await app.make(repositoryToken(entity, name))).manager.dataSource;
    const [main, logs] = [await db.connection(), await db.connection('logs')];
    expect([(await home(Visit)) === logs, (await home(Line)) === logs, (await home(Visit, 'main')) === main]).toEqual([
      true,
      true,
      true,
    ]);
  });

  it('keeps transactions apart, and holds afterCommit for the outermost of all', async () => {
    const { db } = await start(both());
    const [items, lines] = [await db.repository(Item), await db.repository(Line)];
    let called = false;
    const attempt = db.transaction(async () => {
      await items.save({});
      expect([db.inTransaction(), db.inTransaction('logs')]).toEqual([true, false]);
      await db.transaction(() => lines.save({}).then(() => db.afterCommit(() => (called = true))), {
        connection: 'logs',
      });
      throw new Error('failed');
    });
    await expect(attempt).rejects.toThrow('failed');
    expect([await items.count(), await lines.count(), called]).toEqual([0, 1, false]);
  });

  it('gives each application its own active records', async () => {
    const [one, two] = [
      await start({ connections: { main: sqlite('main', [Item]) } }),
      await start({ connections: { main: sqlite('logs', [Item]) } }),
    ];
    await (await one.db.repository(Item)).save({});
    expect([(await two.http.get('/active')).body, (await one.http.get('/active')).body]).toEqual([
      { count: 0 },
      { count: 1 },
    ]);
  });
});

describe('mistakes', () => {
  it('stop the boot: an unknown connection, no default, an entity that is not listed', async () => {
    await expect(start({ ...both(), preload: ['log'] })).rejects.toThrow(/E_UNKNOWN_CONNECTION.*logs/);
    await expect(start({ ...both(), default: undefined })).rejects.toThrow('E_DATABASE_CONFIG');
    await expect(start({ connections: { main: sqlite('main', []) } })).rejects.toThrow(/E_UNKNOWN_ENTITY: Item/);
  });

  it('do not include a repository that a test has replaced', async () => {
    @Injectable()
    class Reader {
      constructor(@InjectRepository(() => Line) readonly lines: Repository<Line>) {}
    }
    const overrides = [{ provide: repositoryToken(Line), useValue: 'fake' }];
    const { app } = await start({ connections: { main: sqlite('main', []) } }, { providers: [Reader] }, { overrides });
    expect((await app.make(Reader)).lines).toBe('fake');
  });
});

describe('other drivers', () => {
  it('serve repositories and model binding, and say what they lack', async () => {
    const { http, db } = await start({ connections: { main: { type: 'sqljs', entities: [Item], synchronize: true } } });
    await (await db.repository(Item)).save({ name: 'one' });
    expect([(await http.get('/items/1')).body.name, (await http.get('/items/abc')).status]).toEqual(['one', 404]);
    await expect(db.transaction(() => {})).rejects.toThrow('E_UNSUPPORTED_DRIVER');
  });

  it('cost nothing until used, and then give the install line if missing', async () => {
    const { http, db } = await start({
      default: 'main',
      connections: { main: sqlite('main', [Item]), documents: { type: 'mongodb' } },
    });
    expect((await http.get('/count')).status).toBe(200);
    await expect(db.connection('documents')).rejects.toThrow(/E_MISSING_DEPENDENCY.*npm install mongodb$/);
  });
});

describe('what is shown', () => {
  it('logs slow and failed queries without their values', async () => {
    const { entries, logging } = captureLogs();
    const { http, db } = await start({ ...both(), slowQuery: '1ms' }, undefined, { logging });
    const slow =
      'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 271828) SELECT count(*), ? FROM n';
    await (await db.connection()).query(slow, ['private-value']);
    expect((await http.get('/broken')).status).toBe(500);
    expect(JSON.stringify(entries)).toMatch(/WITH RECURSIVE.*nowhere/s);
    expect(JSON.stringify(entries)).not.toMatch(/private-value|271828/);
  });

  it('hides the unselected columns of an EntitySchema', async () => {
    const columns = {
      id: { type: Number, primary: true, generated: true },
      pin: { type: String, select: false },
    } as const;
    const Safe = new EntitySchema<{ id: number; pin: string }>({ name: 'Safe', columns });
    const { db } = await start({ connections: { main: sqlite('main', [Safe]) } }, {});
    expect(JSON.stringify(await (await db.repository(Safe)).save({ pin: '1234' }))).toBe('{"id":1}');
  });
});

describe('databaseUrl', () => {
  it.each([
    ['sqlite:data/app.db', { type: 'better-sqlite3', database: 'data/app.db' }],
    ['sqlite:///var/app.db', { type: 'better-sqlite3', database: '/var/app.db' }],
    ['sqlite:C:\\data\\app.db', { type: 'better-sqlite3', database: 'C:\\data\\app.db' }],
    ['sqlite::memory:', { type: 'better-sqlite3', database: ':memory:' }],
    ['postgresql://u:p@h/d?sslmode=require', { type: 'postgres', url: 'postgresql://u:p@h/d?sslmode=require' }],
    ['mysql://u:p@h/d', { type: 'mysql', url: 'mysql://u:p@h/d' }],
  ])('reads %s', (url, options) => expect(databaseUrl(url)).toEqual(options));

  it.each(['', 'sqlite:', 'app.db', 'oracle://u:hunter2@h/d', 'mysql://u:hunter2@h/d?ssl=true'])(
    'refuses %j without repeating it',
    (url) => {
      expect(() => databaseUrl(url)).toThrow(/^E_DATABASE_URL(?!.*hunter2)/);
    },
  );
});

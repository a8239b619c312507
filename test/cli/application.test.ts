import { existsSync, mkdirSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Shop } from './shop.js';

let shop: Shop;
beforeAll(async () => {
  shop = await Shop.create();
  await shop.output('migrate');
  await shop.output('db:seed');
}, 300_000);
afterAll(() => shop.remove());

describe('route:list', () => {
  it('gives guards, abilities and throttles as pure JSON, with the routes of nested lazy modules', async () => {
    const routes = await shop.json('route:list');
    const at = (path: string) => routes.find((route) => route.path === path);
    expect(at('/orders/:order')).toMatchObject({
      method: 'PUT',
      handler: 'OrderController.update',
      open: false,
      guards: ['api'],
      abilities: ['update Order'],
      throttles: [expect.stringContaining('5')],
    });
    expect(at('/orders')).toMatchObject({ access: 'open', open: true });
    expect(at('/reports')).toMatchObject({ access: 'guarded' });
    expect(at('/archive')).toMatchObject({ access: 'public', open: true });
  });

  it('marks open routes in its table, filters, and works from a subfolder', async () => {
    const { stdout } = await shop.run(['route:list', '--open', '--path', '/orders'], { cwd: 'src/migrations' });
    expect(stdout).toMatch(/^GET +\/orders +OrderController.index +OPEN$/m);
    expect(stdout).toContain('Routes: 2. Public: 1. OPEN, with no access rule: 1.');
  });
});

describe('graph', () => {
  it('tells eager from deferred, and lazy modules from the rest', async () => {
    const { modules } = await shop.json<{ modules: { name: string }[] }>('graph', { BOOTS: '1' });
    expect(modules[0]).toMatchObject({
      name: 'AppModule',
      lazy: false,
      providers: expect.arrayContaining([
        expect.objectContaining({ name: 'Abilities', loading: 'eager' }),
        expect.objectContaining({ name: 'DispatchShip', loading: 'deferred', needs: ['Queue'] }),
      ]),
    });
    expect(modules.at(-1)).toMatchObject({ name: 'ArchiveModule', lazy: true });
    expect(await shop.output('graph')).toMatch(
      /^ArchiveModule \(lazy\)\n {2}eager +Shelf\n {2}deferred +ShowArchive <- Shelf/m,
    );
  });

  it('draws Mermaid', async () => {
    const chart = await shop.output('graph --mermaid');
    const id = /subgraph (m\d+)\["ReportsModule \(lazy\)"\]/.exec(chart)?.[1];
    expect(chart).toMatch(/^flowchart LR\n/);
    expect(chart).toContain(`m0 -.-> ${id}\n`);
    expect(chart).toContain('["Shelf"]:::eager');
  });
});

describe('check', () => {
  it('opens no connection in spite of preload, and says what did not run', async () => {
    const report = await shop.json('check', { DB_FILE: 'untouched.db', DB_PRELOAD: 'unused' });
    expect(report).toMatchObject({ ok: true, lazy_modules: 2, unchecked: ['The start-up code of Shelf did not run.'] });
    expect(existsSync(shop.path('untouched.db'))).toBe(false);
  });

  it('reports a nested lazy module, an unknown ability and an unknown guard together', async () => {
    const { code, stdout } = await shop.run(['check', '--json'], {
      env: { NO_SHELF: '1', GUARD: 'apy', ABILITY: 'updat' },
    });
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toEqual({
      ok: false,
      error: expect.stringMatching(/E_UNKNOWN_ABILITY.*'updat'.*ArchiveController.*Shelf.*E_UNKNOWN_GUARD.*'apy'/s),
    });
  });

  it("checks the options of the framework's modules", async () => {
    expect(await shop.failure('check', { CRON: '61 * * * *' })).toContain('61');
  });

  it('leaves open what a provider may define when it boots, until --boot', async () => {
    expect(await shop.output('check', { BOOTS: '1', ABILITY: 'refund' })).toMatch(
      /unless the boot of Abilities.*'refund'/,
    );
    expect(await shop.json('check --boot', { BOOTS: '1', ABILITY: 'refund' })).toMatchObject({
      ok: true,
      unchecked: [],
    });
  });
});

describe('can', () => {
  it('explains a decision for a user found by id', async () => {
    expect(await shop.json('can 1 update Order:1', { BOOTS: '1' })).toMatchObject({
      allowed: true,
      user: { id: '1' },
      steps: [{ kind: 'policy', name: 'OrderPolicy.update', outcome: 'allowed' }],
    });
  });

  it('finds a user by email, and spells out terminal escapes', async () => {
    const text = await shop.output('can bob@example.com update Order:1');
    expect(text).toMatch(/^DENIED: user 2 may not update Order:1\nNot yours.\\u001b\[2J\n/);
    expect(text).toMatch(/policy +OrderPolicy.update +denied/);
  });

  it.each([
    ['can 9 update Order:1', "no user whose id is '9'"],
    ['can guest update Ordr:1', "Did you mean 'Order'?"],
  ])('refuses `%s`', async (line, message) => {
    expect(await shop.failure(line)).toContain(message);
  });
});

it('config:show masks secrets, also inside URLs and connection strings', async () => {
  const settings = await shop.json('config:show', {
    STRIPE_KEY: 'hunter2',
    PIN: 'hunter2',
    MAIL_URL: 'smtp://me:hun/ter2@hunter2@mail.test:25',
    DSN: 'https://hunter2@errors.test/1',
    LEGACY: 'Server=db;Password=hunter2;Port=1',
    MIRRORS: 'redis://:hun,hunter2@a.test',
  });
  expect(JSON.stringify(settings)).not.toMatch(/hun|ter2|s3cr|kkkk/);
  expect(Object.fromEntries(settings.map(({ key, value }) => [key, value]))).toMatchObject({
    port: 3000,
    mail: 'smtp://me:[redacted]@mail.test:25',
    legacy: 'Server=db;Password=[redacted];Port=1',
    'main.database': 'shop.db',
  });
});

it('openapi writes the description where the user stands', async () => {
  await shop.run(['openapi', '-o', 'api.json'], { cwd: 'src' });
  const document = JSON.parse(shop.read('src/api.json')) as { paths: object };
  expect(document).toMatchObject({ openapi: '3.1.0', info: { title: 'Shop' } });
  expect(Object.keys(document.paths)).toEqual(expect.arrayContaining(['/orders/{order}', '/archive']));
});

describe('migrations and seeders', () => {
  it("lists, runs and undoes migrations, the modules' among them", async () => {
    const env = { DB_FILE: 'other.db', NODE_ENV: 'production' };
    expect(await shop.output('migrate --force', env)).toMatch(
      /Migrated \w+\/.*\nMigrated CreateShop1700000000000 \(main\)\n$/,
    );
    expect(await shop.output('migrate:rollback --force', env)).toBe('Rolled back CreateShop1700000000000\n');
    const rows = await shop.json('migrate:status', env);
    expect(rows.at(-1)).toEqual({ connection: 'main', name: 'CreateShop1700000000000', applied: false });
    expect(rows).toContainEqual({ connection: 'main', name: 'postern_jobs/create_v1', applied: true });
  });

  it('migrates from ormconfig.ts alone when the application cannot load', async () => {
    const { code, stdout, stderr } = await shop.run(['migrate'], { env: { DB_FILE: 'alone.db', PORT: 'none' } });
    expect([code, stdout]).toEqual([0, expect.stringContaining('Migrated CreateShop')]);
    expect(stderr).toMatch(/does not load.*PORT must be/s);
  });

  it.each(['migrate', 'migrate:rollback', 'db:seed', 'queue:forget 1', 'permission:prune'])(
    '`%s` needs --force in production',
    async (line) => {
      expect(await shop.failure(line, { NODE_ENV: 'staging', DB_FILE: 'never.db' })).toMatch(
        /E_FORCE_REQUIRED.*'staging'/,
      );
      expect(existsSync(shop.path('never.db'))).toBe(false);
    },
  );

  it('says why a database cannot be reached', async () => {
    expect(await shop.failure('migrate', { DB_FILE: 'src' })).toMatch(/E_DATABASE_UNAVAILABLE.*Cause: ./);
  });

  it("runs a seeder by name, and shows where the application's own code failed", async () => {
    const { code, stderr } = await shop.run(['db:seed', 'broken']);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/RangeError: out of seeds\n.*database\.seeder\.ts:\d+/)]);
  });
});

describe('permissions', () => {
  const env = { ROLES: '1' };

  it('creates and assigns roles by team, and shows the matrix', async () => {
    await shop.output('permission:create-permission orders.export', env);
    await shop.output('permission:create-role clerk orders.refund', env);
    expect(await shop.output('permission:assign-role clerk bob@example.com --team 7', env)).toContain('team 7: clerk');
    expect(await shop.output('can 2 orders.refund --team 7', env)).toMatch(/^ALLOWED.*allowed \(role clerk\)/s);
    expect(await shop.output('permission:show', env)).toMatch(
      /^Guard api +clerk\norders.export +-\norders.refund +yes\n$/,
    );
    expect(await shop.output('permission:remove-role clerk 2 --team 7', env)).toContain('team 7: none');
  });

  it('does not change a role of every team in the name of one', async () => {
    expect(await shop.failure('permission:create-role clerk orders.export --team 7', env)).toContain('every team');
  });

  it('resets the cache, or names the module that is missing', async () => {
    expect(await shop.output('permission:cache-reset', env)).toContain('read the roles and permissions again');
    expect(await shop.failure('permission:show')).toMatch(/E_MODULE_REQUIRED.*PermissionsModule/);
  });
});

describe('workers', () => {
  it('lists failed jobs without escapes or secrets, and retries them', async () => {
    await shop.output('ship fragile');
    await shop.output('queue:work --stop-when-empty');
    expect(await shop.output('queue:failed')).toMatch(/ship +default .*No \\u001b]0;title\\u0007 carrier\n$/);
    const [job] = await shop.json('queue:failed');
    expect(job).toMatchObject({ payload: { kind: 'fragile', password: '[redacted]' } });

    shop.write({ repaired: '' });
    const { code, stdout, stderr } = await shop.run(['queue:retry', 'nonsense', String(job!.id)]);
    expect([code, stdout]).toEqual([1, `Put back ${job!.id}\n`]);
    expect(stderr).toContain('No failed job has the id nonsense');
    expect(await shop.output('queue:work --stop-when-empty --queue default')).toContain('shipped fragile');
  });

  it.each([
    ['queue:work', 'job-latch'],
    ['schedule:work', 'task-latch'],
  ])('%s finishes what it has in hand after SIGTERM', async (command, latch) => {
    if (command === 'queue:work') await shop.output('ship slow');
    const worker = shop.start([command]);
    await worker.until(/waiting for/);
    const ended = worker.stop();
    await worker.until(/Stopping/);
    shop.write({ [latch]: '' });
    expect(await ended).toMatchObject({ code: 0, stdout: expect.stringContaining(`found ${latch}`) });
    expect((await ended).stderr).not.toContain('keeping the process alive');
  });

  it('lists the schedule and runs one task', async () => {
    expect(await shop.json('schedule:list')).toContainEqual(
      expect.objectContaining({ name: 'yearly', next_run: expect.stringContaining('-01-01T03:00') }),
    );
    expect(await shop.run(['schedule:run', 'yearly'])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('a year went by'),
    });
  });
});

it('storage:link links the public disk alone, and never replaces a folder', async () => {
  mkdirSync(shop.path('public/storage/public'), { recursive: true });
  expect(await shop.failure('storage:link --force')).toContain('E_STORAGE_LINK');
  rmSync(shop.path('public'), { recursive: true });
  await shop.output('storage:link');
  expect(readdirSync(shop.path('public/storage'))).toEqual(['public']);
  expect(realpathSync(shop.path('public/storage/public'))).toBe(shop.path('storage/public'));
});

describe("an application's own commands", () => {
  it('run with their arguments and services, also from a nested lazy module, with logs elsewhere', async () => {
    const { stdout, stderr } = await shop.run(['archive:show', 'top', '--dry-run'], { env: { BOOTS: '1' } });
    expect(stdout).toBe('noise at import\n{"args":{"shelfName":"top"},"options":{"dryRun":true},"shelf":"open"}\n');
    expect(stderr).toContain('abilities booted');
  });

  it('are listed, and have help', async () => {
    expect(await shop.json('list')).toContainEqual({ name: 'archive:show', description: 'shows the shelf' });
    expect(await shop.output('archive:show --help')).toMatch(/<shelf-name>.*--dry-run +pretend/s);
    expect(await shop.failure('archive:shw')).toContain('Did you mean archive:show?');
  });

  it('cannot take the name of another', async () => {
    expect(await shop.failure('check', { COMMAND_NAME: 'migrate' })).toMatch(/E_INVALID_COMMAND.*ShowArchive/);
  });

  it('are told of SIGTERM, and end although they leave a timer behind', async () => {
    const command = shop.start(['wait']);
    await command.until(/waiting/);
    expect(await command.stop()).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('told to stop'),
      stderr: expect.stringContaining('keeping the process alive'),
    });
  });
});

// Last, since it changes the sources.
describe('migrate:generate', () => {
  it('refuses while migrations are pending, and writes nothing when nothing differs', async () => {
    expect(await shop.failure('migrate:generate again', { DB_FILE: 'empty.db' })).toContain('E_PENDING_MIGRATIONS');
    expect(await shop.output('migrate:generate nothing')).toContain('already matches');
  });

  it('compiles a changed entity and writes the difference', async () => {
    shop.write({
      'src/entities.ts': shop
        .read('src/entities.ts')
        .replace('@Column() userId', "@Column({ default: '' }) note!: string;\n$&"),
    });
    const [file] = /src\/migrations\/\d+-add-note\.ts/.exec(await shop.output('migrate:generate add-note'))!;
    expect(shop.read(file)).toContain('"note" varchar');
    expect(shop.read('ormconfig.ts')).toMatch(/migrations: \[CreateShop1700000000000, AddNote\d+\]/);
  });
});

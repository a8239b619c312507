import { tmpdir } from 'node:os';
import { describe, expect, it } from '@jest/globals';
import { AuthorizationModule, Controller, Deferred, Get, Guard, Injectable, Public } from 'postern';
import { ApiModule, Metrics, type ApiOptions } from 'postern/api';
import { Database, DatabaseModule } from 'postern/database';
import { Counter } from 'prom-client';
import supertest from 'supertest';
import { captureLogs, latch, serve } from '../support/app.js';
import { as, headerAuth } from './fixtures/users.js';

@Controller()
class Resets {
  @Get('resets/:token') @Public() show() {}

  @Get('private') @Guard() private() {}
}

async function start(options: ApiOptions, { imports = [], providers = [] } = {}) {
  const { entries, logging } = captureLogs();
  const base = [ApiModule.forRoot(options), headerAuth(), AuthorizationModule.forRoot({ requireAccessRule: true })];
  const served = await serve(
    { imports: [...base, ...imports], providers, controllers: [Resets] },
    { logging, http: { prefix: 'api', envelope: true } },
  );
  return { ...served, entries };
}

describe('health', () => {
  it('wakes no deferred service for liveness, and asks its checks for readiness', async () => {
    let built = 0;
    let up = true;
    @Injectable()
    @Deferred()
    class Search {
      number = ++built;
    }
    const checks = { search: async (module) => (await module.make(Search)) && up };
    const { http } = await start({ health: { checks } }, { providers: [Search] });
    await http.get('/health').expect(200, { status: 'ok' }).expect('Cache-Control', 'no-store');
    expect(built).toBe(0);
    await http.get('/health/ready').expect(200, { status: 'ok' });
    up = false;
    await http.get('/health/ready').expect(503);
    up = true;
    await http.get('/health/ready').expect(200);
    expect(built).toBe(1);
  });

  it('is alive but not ready without its database, and logs why rather than show it', async () => {
    const main = { type: 'better-sqlite3' as const, database: tmpdir() };
    const { http, entries } = await start({}, { imports: [DatabaseModule.forRoot({ connections: { main } })] });
    await http.get('/health').expect(200);
    const { body } = await http.get('/health/ready').expect(503);
    expect(body.error).toEqual({ code: 'E_NOT_READY', message: 'The application is not ready.', details: null });
    expect(entries.map(({ check }) => check)).toContain('database');
  });

  it('is not ready when a check hangs', async () => {
    const { http } = await start({
      health: { path: '/up', timeout: '20ms', checks: { stuck: () => new Promise(() => {}) } },
    });
    await http.get('/up/ready').expect(503);
  });

  it('is not ready once the shutdown has begun', async () => {
    const [entered, release] = [latch(), latch()];
    const { http, app } = await start({
      health: { timeout: '1m', checks: { slow: () => (entered.open(), release.opened) } },
    });
    const probe = http.get('/health/ready').then(({ status }) => status);
    await entered.opened;
    const closed = app.close();
    release.open();
    expect(await probe).toBe(503);
    await closed;
  });

  it('has no route that is switched off', async () => {
    const { http } = await start({ health: false, openapi: false });
    for (const path of ['/health', '/health/ready', '/metrics', '/openapi.json', '/docs', '/'])
      await http.get(path).expect(404);
  });
});

describe('metrics', () => {
  it('are closed unless a token or a rule opens them', async () => {
    for (const metrics of [{}, { token: '' }, { token: 'right' }, { allow: () => 'yes' as never }]) {
      const { http } = await start({ metrics });
      for (const header of ['', 'Bearer ', 'Bearer undefined', 'Bearer wrong'])
        await http.get('/metrics').set('Authorization', header).expect(403);
    }
  });

  it('count latency, statuses and denials by pattern, for each application alone', async () => {
    const [{ http, app }, other] = [
      await start({ metrics: { token: 't' } }),
      await start({ metrics: { allow: () => true } }),
    ];
    for (const path of ['/api/resets/a', '/api/resets/b', '/api/private', '/nowhere/1', '/nowhere/2'])
      await http.get(path);
    await supertest(app.url!).search('/nowhere');
    new Counter({ name: 'orders_total', help: 'Orders.', registers: [(await app.make(Metrics)).registry] }).inc();

    const { text } = await http
      .get('/metrics')
      .auth('t', { type: 'bearer' })
      .expect(200)
      .expect('Content-Type', /^text\/plain/);
    expect(text.split('\n')).toEqual(
      expect.arrayContaining([
        'http_requests_total{method="GET",route="/api/resets/:token",status="200"} 2',
        'http_request_duration_seconds_count{method="GET",route="/api/resets/:token",status="200"} 2',
        'http_denials_total{method="GET",route="/api/private",status="401"} 1',
        'http_requests_total{method="GET",route="unmatched",status="404"} 2',
        'http_requests_total{method="OTHER",route="unmatched",status="404"} 1',
        'orders_total 1',
      ]),
    );
    expect((await other.http.get('/metrics').expect(200)).text).not.toMatch(/resets|orders/);
  });
});

describe('logs', () => {
  it('have one entry for each request, with nothing from its path or query', async () => {
    const { http, entries, app } = await start({ accessLog: true });
    const { headers } = await http.get('/api/resets/s3cr3t?code=s3cr3t').set(as(7));
    await http.get('/s3cr3t');
    await app.close();
    expect(entries).toMatchObject([
      {
        method: 'GET',
        route: '/api/resets/:token',
        status: 200,
        user_id: '7',
        ip: '127.0.0.1',
        request_id: headers['x-request-id'],
        duration_ms: expect.any(Number),
      },
      { route: 'unmatched', status: 404 },
    ]);
    expect(JSON.stringify(entries)).not.toContain('s3cr3t');
  });

  it('have slow queries without their values', async () => {
    const main = { type: 'better-sqlite3' as const, database: ':memory:' };
    const { app, entries } = await start(
      {},
      { imports: [DatabaseModule.forRoot({ connections: { main }, slowQuery: '1ms' })] },
    );
    const sql =
      'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 500000) SELECT COUNT(*), ? FROM n';
    await (await (await app.make(Database)).connection()).query(sql, ['s3cr3t']);
    expect(entries).toContainEqual(
      expect.objectContaining({ msg: 'A query was slow', sql: expect.stringContaining('RECURSIVE') }),
    );
    expect(JSON.stringify(entries)).not.toContain('s3cr3t');
  });
});

import { beforeEach, describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject, Injectable, lazyModule, Module } from 'postern';
import { boot, serve } from '../support/app.js';

let log: string[];
beforeEach(() => {
  log = [];
});

@Injectable()
class Ledger {
  onModuleInit() {
    log.push('init');
  }
  onApplicationBootstrap() {
    log.push('bootstrap');
  }
  onApplicationShutdown() {
    log.push('shutdown');
  }
}

@Controller('reports')
class ReportController {
  @Get('daily') daily() {
    return { started: log.includes('bootstrap') };
  }
}

@Module({ controllers: [ReportController], providers: [Ledger], exports: [Ledger] })
class ReportsModule {}

const load = async () => {
  log.push('import');
  return { ReportsModule, Ledger };
};

describe('a lazy module', () => {
  it('loads once, on the first requests under its routes, with its hooks', async () => {
    const { app, http } = await serve(
      { imports: [lazyModule(load, { routes: '/reports' })] },
      { http: { prefix: 'api' } },
    );
    await http.get('/api/reportsx').expect(404);
    expect(log).toEqual([]);
    await Promise.all([1, 2, 3].map(() => http.get('/api/reports/daily').expect(200, { started: true })));
    await http.post('/api/reports/daily').expect(405);
    await app.close();
    expect(log).toEqual(['import', 'init', 'bootstrap', 'shutdown']);
  });

  it('loads when a token that it provides is first needed, and then serves its routes', async () => {
    @Injectable()
    class Audit {
      constructor(@Inject(Ledger) readonly ledger) {}
    }
    const { app, http } = await serve({
      imports: [lazyModule(load, { routes: 'reports', provides: [Ledger] })],
      providers: [Audit],
    });
    expect(log).toEqual([]);
    expect((await app.make(Audit)).ledger).toBe(await app.make(Ledger));
    await http.get('/reports/daily').expect(200);
    expect(log).toEqual(['import', 'init', 'bootstrap']);
  });

  it('can be a real file, and shares the modules that were already loaded', async () => {
    const { SharedModule, Counter } = await import('./fixtures/shared.module.js');
    const lazy = lazyModule(() => import('./fixtures/export.module.js'), { provides: ['exporter'] });
    const app = await boot({ imports: [SharedModule, lazy] });
    expect((await app.make<{ counter }>('exporter')).counter).toBe(await app.make(Counter));
  });

  it('may import another lazy module, which serves nothing until it has started', async () => {
    let up = false;
    class Connection {
      onModuleInit() {
        if (!up) throw new Error('down');
      }
    }
    const reports = { module: ReportsModule, providers: [Connection] };
    @Module({ imports: [reports] })
    class AuditModule {}
    const { http } = await serve({
      imports: [
        lazyModule(async () => AuditModule, { routes: '/audit' }),
        lazyModule(async () => reports, { routes: '/reports' }),
      ],
    });
    await http.get('/audit').expect(500);
    await http.get('/reports/daily').expect(500);
    up = true;
    await http.get('/reports/daily').expect(200);
    await http.get('/audit').expect(404);
    expect(log).toEqual(['init', 'bootstrap']);
  });

  it('is tried again after its import fails', async () => {
    let attempts = 0;
    const flaky = () => (++attempts === 1 ? Promise.reject(new Error('disk')) : load());
    const { http } = await serve({ imports: [lazyModule(flaky, { routes: '/reports' })] });
    await http.get('/reports/daily').expect(500);
    await http.get('/reports/daily').expect(200);
  });

  it('is tried again after its start-up fails, and serves nothing until then', async () => {
    let up = false;
    class Connection {
      onModuleInit() {
        if (!up) throw new Error('down');
      }
    }
    const definition = { module: ReportsModule, providers: [Connection] };
    const { http } = await serve({ imports: [lazyModule(async () => definition, { routes: '/reports' })] });
    await http.get('/reports/daily').expect(500);
    await http.get('/reports/daily').expect(500);
    up = true;
    await http.get('/reports/daily').expect(200);
    expect(log).toEqual(['init', 'bootstrap']);
  });

  it.each([
    [
      'a missing provider',
      { module: ReportsModule, providers: [{ provide: 'x', useExisting: 'y' }] },
      {},
      'E_PROVIDER_NOT_FOUND',
    ],
    ['a promised token that it does not export', ReportsModule, { provides: ['other'] }, 'E_PROVIDES_NOT_BOUND'],
    ['a route outside its routes', ReportsModule, { routes: '/reports/weekly' }, 'E_INVALID_LAZY_MODULE'],
    ['a file with no module', { Ledger }, {}, 'E_INVALID_LAZY_MODULE'],
  ])('is refused at each load for %s', async (_, loaded, options, code) => {
    const { http } = await serve({ imports: [lazyModule(async () => loaded, { routes: '/reports', ...options })] });
    for (const attempt of [1, 2])
      expect([attempt, (await http.get('/reports/weekly')).body.error.code]).toEqual([attempt, code]);
    expect(log).toEqual([]);
  });
});

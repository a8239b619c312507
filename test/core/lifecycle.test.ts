import { beforeEach, describe, expect, it } from '@jest/globals';
import { currentContext, Deferred, Inject, Injectable, Module, Provides, ServiceProvider } from 'postern';
import { boot, latch } from '../support/app.js';

let log: string[];
beforeEach(() => {
  log = [];
});

class SearchClient {
  ready = false;
}

function searchProvider(onBoot: (make) => unknown = () => {}) {
  @Deferred()
  @Provides(SearchClient, 'search')
  class SearchProvider extends ServiceProvider {
    register() {
      log.push('register search');
      this.bind(SearchClient, async () => new SearchClient());
      this.alias('search', SearchClient);
    }
    async boot() {
      log.push('boot search');
      await onBoot((token) => this.make(token));
      (await this.make(SearchClient)).ready = true;
    }
    shutdown() {
      log.push(`shutdown search ${this.existing<SearchClient>('search')?.ready}`);
    }
  }
  return SearchProvider;
}

describe('service providers', () => {
  it('all register before any boots, and a deferred one neither boots nor shuts down unused', async () => {
    class Eager extends ServiceProvider {
      register() {
        log.push('register eager');
      }
      boot() {
        log.push('boot eager');
      }
      shutdown() {
        log.push('shutdown eager');
      }
    }
    await (await boot({ providers: [Eager, searchProvider()] })).close();
    expect(log).toEqual(['register eager', 'register search', 'boot eager', 'shutdown eager']);
  });

  it('share one boot among concurrent first uses, and hand out nothing before it ends', async () => {
    const [resolvedOwn, finish] = [latch(), latch()];
    const provider = searchProvider(async (make) => {
      await make(SearchClient);
      resolvedOwn.open();
      await finish.opened;
    });
    const app = await boot({ providers: [provider] });
    const readiness = (token) => app.make<SearchClient>(token).then((client) => client.ready);
    const early = [readiness(SearchClient), readiness('search')];
    await resolvedOwn.opened;
    const late = readiness(SearchClient);
    await new Promise(setImmediate);
    finish.open();
    expect(await Promise.all([...early, late])).toEqual([true, true, true]);
    await app.close();
    expect(log).toEqual(['register search', 'boot search', 'shutdown search true']);
  });

  it('try a failed boot again on the next use', async () => {
    let up = false;
    const app = await boot({ providers: [searchProvider(() => up || Promise.reject(new Error('refused')))] });
    await expect(app.make('search')).rejects.toThrow('refused');
    up = true;
    expect(await app.make('search')).toMatchObject({ ready: true });
  });

  it('may resolve, while booting, the very service that woke them', async () => {
    @Injectable()
    class Indexer {
      constructor(readonly client: SearchClient) {}
    }
    const app = await boot({ providers: [Indexer, searchProvider((make) => make(Indexer))] });
    expect((await app.make(Indexer)).client.ready).toBe(true);
  });

  it('do not deadlock when two boots need each other at once', async () => {
    const pair = (own, other) => {
      @Deferred()
      class Half extends ServiceProvider {
        register() {
          this.bind(own, () => own);
        }
        async boot() {
          await new Promise(setImmediate);
          await this.make(other);
        }
      }
      return Half;
    };
    const app = await boot({ providers: [pair('a', 'b'), pair('b', 'a')] });
    expect(await Promise.all([app.make('a'), app.make('b')])).toEqual(['a', 'b']);
  });

  it('export all their tokens when their module exports them', async () => {
    const provider = searchProvider();
    @Module({ providers: [provider], exports: [provider] })
    class SearchModule {}
    const app = await boot({ imports: [SearchModule], providers: [{ provide: 'finder', useExisting: 'search' }] });
    expect(await app.make('finder')).toMatchObject({ ready: true });
  });

  it('boot outside the request that first needs them', async () => {
    const app = await boot({ providers: [searchProvider(() => log.push(`context ${currentContext()?.id}`))] });
    await app.runInContext(() => app.make(SearchClient));
    expect(log).toContain('context undefined');
  });

  it('stay asleep when their token is overridden', async () => {
    const app = await boot(
      { providers: [searchProvider()] },
      { overrides: [{ provide: SearchClient, useValue: 'fake' }] },
    );
    expect(await app.make(SearchClient)).toBe('fake');
    expect(log).toEqual(['register search']);
  });
});

function hooked(name: string) {
  return class {
    onModuleInit() {
      log.push(`init ${name}`);
    }
    onApplicationBootstrap() {
      log.push(`bootstrap ${name}`);
    }
    beforeApplicationShutdown() {
      log.push(`before ${name}`);
    }
    onModuleDestroy() {
      log.push(`destroy ${name}`);
    }
    onApplicationShutdown() {
      log.push(`shutdown ${name}`);
    }
  };
}

describe('lifecycle hooks', () => {
  it('start dependencies first and close them last', async () => {
    @Injectable()
    class Pool extends hooked('pool') {}
    @Injectable()
    class Worker extends hooked('worker') {
      constructor(readonly pool: Pool) {
        super();
      }
    }
    const app = await boot({ providers: [Worker, Pool] });
    expect(log.splice(0)).toEqual(['init pool', 'init worker', 'bootstrap pool', 'bootstrap worker']);
    await Promise.all([app.close(), app.close()]);
    expect(log).toEqual([
      'before worker',
      'before pool',
      'destroy worker',
      'shutdown worker',
      'destroy pool',
      'shutdown pool',
    ]);
    await expect(app.make(Pool)).rejects.toMatchObject({ code: 'E_APPLICATION_CLOSED' });
  });

  it('wait for first use on a deferred class, which is also each token that it provides', async () => {
    @Deferred()
    @Provides('pdf')
    @Injectable()
    class Pdf extends hooked('pdf') {}
    const app = await boot({ providers: [Pdf] });
    expect(log).toEqual([]);
    expect(await app.make('pdf')).toBe(await app.make(Pdf));
    expect(log).toEqual(['init pdf', 'bootstrap pdf']);
  });

  it('run on module classes, and once on an instance that two tokens share', async () => {
    @Module({
      providers: [
        { provide: 'one', useClass: hooked('one') },
        { provide: 'same', inject: ['one'], useFactory: (one) => one },
      ],
    })
    class Feature {
      constructor(@Inject('same') readonly same) {}
      onModuleInit() {
        log.push('init module');
      }
    }
    await boot({ imports: [Feature] });
    expect(log).toEqual(['init one', 'init module', 'bootstrap one']);
  });

  it('close what was built when the boot fails', async () => {
    class Broken {
      onModuleInit() {
        throw new Error('no disk');
      }
    }
    await expect(boot({ providers: [hooked('pool'), Broken] })).rejects.toThrow('no disk');
    expect(log).toContain('shutdown pool');
  });

  it('close the rest when one fails, then report it', async () => {
    class Stubborn {
      onModuleInit() {}
      onModuleDestroy() {
        throw new Error('stuck');
      }
    }
    const app = await boot({ providers: [hooked('pool'), Stubborn] });
    await expect(app.close()).rejects.toThrow(/E_SHUTDOWN_FAILED.*stuck/);
    expect(log).toContain('shutdown pool');
  });

  it('close a service that was still being built', async () => {
    const [started, finish] = [latch(), latch()];
    const useFactory = async () => {
      started.open();
      await finish.opened;
      return new (hooked('slow'))();
    };
    const app = await boot({ providers: [{ provide: 'slow', useFactory }] });
    const making = app.make('slow');
    await started.opened;
    const closing = app.close();
    setTimeout(finish.open, 20);
    await Promise.all([making, closing]);
    expect(log.at(-1)).toBe('shutdown slow');
  });
});

import { spawnSync } from 'node:child_process';
import { describe, expect, it } from '@jest/globals';
import { Controller, Deferred, Get, Inject, Injectable, InjectLazy, Module, Provides, ServiceProvider } from 'postern';
import { boot, type Metadata } from '../support/app.js';
import { compile } from '../support/compile.js';

const failure = (metadata: Metadata) =>
  boot(metadata).then(
    () => Promise.reject(new Error('The boot succeeded')),
    (error) => error,
  );

let built = 0;

@Injectable()
class Clock {
  constructor() {
    built++;
  }
  onModuleInit() {}
}

@Injectable()
class TaxTable {}

@Injectable()
class InvoiceService {
  constructor(
    readonly clock: Clock,
    readonly taxes: TaxTable,
  ) {}
}

describe('the boot stops', () => {
  it('on a missing provider, having built nothing', async () => {
    built = 0;
    const error = await failure({ providers: [Clock, InvoiceService] });
    expect(error.code).toBe('E_PROVIDER_NOT_FOUND');
    expect(error.message).toMatch(/InvoiceService \(argument 2\) needs TaxTable.*\nAdd it to AppModule's providers/);
    expect(built).toBe(0);
  });

  it('on a provider that is not exported or not imported', async () => {
    @Module({ providers: [TaxTable] })
    class TaxModule {}
    @Module({ providers: [Clock, InvoiceService] })
    class BillingModule {}
    expect((await failure({ imports: [TaxModule, BillingModule] })).message).toBe(
      'E_PROVIDER_NOT_VISIBLE: InvoiceService (argument 2) needs TaxTable, which BillingModule cannot see.\n' +
        "TaxTable is provided by TaxModule. Add it to TaxModule's exports and import TaxModule in BillingModule.",
    );
  });

  it("on a provider that only an import's import exports", async () => {
    @Module({ providers: [TaxTable], exports: [TaxTable] })
    class TaxModule {}
    @Module({ imports: [TaxModule] })
    class Between {}
    expect((await failure({ imports: [Between], providers: [Clock, InvoiceService] })).message).toMatch(
      /Import TaxModule in AppModule/,
    );
  });

  it('with every missing provider at once, lazy ones included', async () => {
    @Injectable()
    class Report {
      constructor(@InjectLazy('printer') readonly printer) {}
    }
    const { message } = await failure({ providers: [InvoiceService, Report] });
    for (const name of ['needs Clock', 'needs TaxTable', "needs 'printer'"]) expect(message).toContain(name);
  });

  it('on two imports that export one token', async () => {
    @Module({ providers: [TaxTable], exports: [TaxTable] })
    class Europe {}
    @Module({ providers: [TaxTable], exports: [TaxTable] })
    class Asia {}
    const error = await failure({ imports: [Europe, Asia], providers: [Clock, InvoiceService] });
    expect(error.message).toMatch(/^E_PROVIDER_AMBIGUOUS.*both Europe and Asia/);
  });

  it('on a cycle, shown whole', async () => {
    const needs = (provide, other) => ({ provide, inject: [other], useFactory: () => 1 });
    const error = await failure({
      providers: [needs('entry', 'a'), needs('a', 'b'), needs('b', 'c'), needs('c', 'a')],
    });
    expect(error.message).toMatch(/^E_CIRCULAR_DEPENDENCY: 'a' -> 'b' -> 'c' -> 'a'\n.*@InjectLazy/);
  });

  it('on a singleton that holds a request-scoped service, also through a transient one', async () => {
    @Injectable({ scope: 'request' })
    class Cart {}
    @Injectable({ scope: 'transient' })
    class Pricer {
      constructor(readonly cart: Cart) {}
    }
    @Controller()
    class Checkout {
      constructor(readonly pricer: Pricer) {}
    }
    const error = await failure({ providers: [Cart, Pricer], controllers: [Checkout] });
    expect(error.message).toMatch(/^E_SCOPE_MISMATCH.*Checkout -> Pricer -> Cart.*\n.*@InjectLazy/);
  });

  it('on a @Provides token that is never bound', async () => {
    @Deferred()
    @Provides(TaxTable, 'taxes')
    class TaxProvider extends ServiceProvider {
      register() {
        this.bind(TaxTable, () => new TaxTable());
      }
    }
    expect((await failure({ providers: [TaxProvider] })).message).toMatch(
      /^E_PROVIDES_NOT_BOUND: TaxProvider lists 'taxes'/,
    );
  });

  it('on a duplicate route, whatever its parameters are called', async () => {
    @Controller('posts')
    class Posts {
      @Get(':id') show() {}
      @Get(':slug/') find() {}
    }
    expect((await failure({ controllers: [Posts] })).message).toMatch(/^E_DUPLICATE_ROUTE.*Posts\.find.*Posts\.show/);
  });

  it('on a service that a handler needs and no module provides', async () => {
    @Controller()
    class Invoices {
      @Get() list(_taxes: TaxTable) {}
    }
    expect((await failure({ controllers: [Invoices] })).message).toMatch(
      /Invoices\.list \(argument 1\) needs TaxTable/,
    );
  });

  it('on a type that is erased or undefined, naming the class, the argument and the likely cause', async () => {
    interface Mailer {
      send(): void;
    }
    @Injectable()
    class Erased {
      constructor(
        readonly clock: Clock,
        readonly mailer: Mailer,
      ) {}
    }
    @Injectable()
    class Circular {
      constructor(@Inject(undefined) readonly other: Clock) {}
    }
    const { code, message } = await failure({ providers: [Clock, Erased, Circular] });
    expect(code).toBe('E_UNKNOWN_DEPENDENCY_TYPE');
    expect(message).toMatch(/Erased \(argument 2\).*circular file import, an `import type`/);
    expect(message).toContain('Circular (argument 1)');
  });

  it('under a compiler that emits no decorator metadata, saying what to use', () => {
    const build = compile(['test/core/fixtures/injects.ts'], { decoratorMetadata: false });
    const { stderr } = spawnSync(process.execPath, [build.path('test/core/fixtures/injects.ts')], { encoding: 'utf8' });
    build.remove();
    expect(stderr).toMatch(/E_NO_DECORATOR_METADATA: Greeter \(argument 1\).*tsx and esbuild.*tsc.*SWC/);
  });

  class Undecorated {
    constructor(readonly clock: Clock) {}
  }
  class AsyncRegister extends ServiceProvider {
    async register() {}
  }
  @Deferred()
  class BindsNothing extends ServiceProvider {}
  class ResolvesEarly extends ServiceProvider {
    register() {
      void this.make(Clock);
    }
  }

  it.each([
    ['a class with arguments and no decorator', { providers: [Undecorated] }, 'E_NOT_INJECTABLE'],
    ['an undefined import', { imports: [undefined] }, 'E_INVALID_MODULE'],
    ['a service among the imports', { imports: [TaxTable] }, 'E_INVALID_MODULE'],
    ['an undefined provider', { providers: [undefined] }, 'E_INVALID_PROVIDER'],
    ['a provider with no recipe', { providers: [{ provide: 'x' }] }, 'E_INVALID_PROVIDER'],
    ['an unknown scope', { providers: [{ provide: 'x', useClass: TaxTable, scope: 'session' }] }, 'E_INVALID_PROVIDER'],
    ['an export that the module does not have', { exports: [TaxTable] }, 'E_INVALID_EXPORT'],
    ['an undefined export', { exports: [undefined] }, 'E_INVALID_EXPORT'],
    ['a controller without @Controller', { controllers: [TaxTable] }, 'E_INVALID_CONTROLLER'],
    ['an async register()', { providers: [AsyncRegister] }, 'E_INVALID_SERVICE_PROVIDER'],
    ['a deferred provider that binds nothing', { providers: [BindsNothing] }, 'E_INVALID_SERVICE_PROVIDER'],
    ['a register() that resolves', { providers: [ResolvesEarly] }, 'E_INVALID_SERVICE_PROVIDER'],
  ])('on %s', async (_, metadata, code) => {
    expect((await failure(metadata)).code).toBe(code);
  });
});

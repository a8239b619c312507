import { describe, expect, it } from '@jest/globals';
import {
  Global,
  Inject,
  Injectable,
  InjectionToken,
  InjectLazy,
  Module,
  ModuleRef,
  Optional,
  type Lazy,
} from 'postern';
import { Queue, QueueModule } from 'postern/queue';
import { boot } from '../support/app.js';

@Injectable()
class TaxTable {
  rate = 0.2;
}

@Injectable()
class InvoiceService {
  constructor(readonly taxes: TaxTable) {}
}

describe('modules', () => {
  it('share one instance of an exported provider among importers', async () => {
    @Module({ providers: [TaxTable], exports: [TaxTable] })
    class TaxModule {}
    @Module({ imports: [TaxModule], providers: [InvoiceService] })
    class BillingModule {}
    const app = await boot({ imports: [BillingModule, TaxModule] });
    expect((await app.make(InvoiceService)).taxes).toBe(await app.make(TaxTable));
  });

  it.each(['module', 'token'])('re-export an imported %s', async (what) => {
    @Module({ providers: [TaxTable], exports: [TaxTable] })
    class TaxModule {}
    @Module({ imports: [TaxModule], exports: [what === 'module' ? TaxModule : TaxTable] })
    class SharedModule {}
    const app = await boot({ imports: [SharedModule], providers: [InvoiceService] });
    expect((await app.make(InvoiceService)).taxes.rate).toBe(0.2);
  });

  it('offer the exports of a global module everywhere', async () => {
    @Global()
    @Module({ providers: [TaxTable], exports: [TaxTable] })
    class TaxModule {}
    @Module({ providers: [InvoiceService] })
    class BillingModule {}
    const app = await boot({ imports: [BillingModule, TaxModule] });
    expect((await app.make(InvoiceService)).taxes).toBeInstanceOf(TaxTable);
  });

  it('keep two providers of one token apart', async () => {
    @Injectable()
    class Greeter {
      constructor(@Inject('word') readonly word: string) {}
    }
    @Module({ providers: [Greeter, { provide: 'word', useValue: 'hello' }] })
    class English {}
    @Module({ providers: [Greeter, { provide: 'word', useValue: 'salut' }] })
    class French {}
    const app = await boot({ imports: [English, French] });
    expect((await app.make(Greeter, { module: English })).word).toBe('hello');
    expect((await app.make(Greeter, { module: French })).word).toBe('salut');
    await expect(app.make(Greeter)).rejects.toMatchObject({ code: 'E_PROVIDER_AMBIGUOUS' });
  });

  it('give each configuration of a dynamic module its own providers', async () => {
    @Injectable()
    class Client {
      constructor(@Inject('url') readonly url: string) {}
    }
    @Module({ providers: [Client], exports: [Client] })
    class ClientModule {}
    const clientOf = (url) => ({ module: ClientModule, providers: [{ provide: 'url', useValue: url }] });
    @Module({ imports: [clientOf('a')], exports: [ClientModule] })
    class A {}
    @Module({ imports: [clientOf('b')] })
    class B {}
    const app = await boot({ imports: [A, B] });
    expect((await app.make(Client)).url).toBe('a');
    expect((await app.make(Client, { module: B })).url).toBe('b');
  });

  it.each(['before', 'after'])('are one instance when the bare class is imported %s its forRoot()', async (order) => {
    @Module({ imports: [QueueModule] })
    class Feature {}
    const imports = [Feature, QueueModule.forRoot()];
    const app = await boot({ imports: order === 'before' ? imports : imports.reverse() });
    expect(await app.make(Queue, { module: Feature })).toBe(await app.make(Queue));
  });

  it('refuse to be configured twice', async () => {
    await expect(boot({ imports: [QueueModule.forRoot(), QueueModule.forRoot()] })).rejects.toThrow(
      /QueueModule is configured twice/,
    );
  });

  it('may import each other', async () => {
    @Module({ imports: [() => Second], providers: [TaxTable], exports: [TaxTable] })
    class First {}
    @Module({ imports: [First], providers: [InvoiceService], exports: [InvoiceService] })
    class Second {}
    const app = await boot({ imports: [First] });
    expect((await app.make(InvoiceService)).taxes.rate).toBe(0.2);
  });

  it('share nothing between two applications', async () => {
    const [first, second] = [await boot({ providers: [TaxTable] }), await boot({ providers: [TaxTable] })];
    expect(await first.make(TaxTable)).not.toBe(await second.make(TaxTable));
  });
});

describe('providers', () => {
  it('come as classes, values, async factories and aliases', async () => {
    const TOTAL = new InjectionToken<number>('TOTAL');
    class Reduced extends TaxTable {
      rate = 0.05;
    }
    const app = await boot({
      providers: [
        { provide: TaxTable, useClass: Reduced },
        { provide: 'net', useValue: 100 },
        { provide: 'nothing', useValue: undefined },
        { provide: 'taxes', useExisting: TaxTable },
        {
          provide: TOTAL,
          inject: ['net', 'taxes', { token: 'discount', optional: true }],
          useFactory: async (net, taxes, discount = 0) => net * (1 + taxes.rate) - discount,
        },
      ],
    });
    expect(await app.make(TOTAL)).toBe(105);
    expect(await app.make('taxes')).toBe(await app.make(TaxTable));
    expect(await app.make('nothing')).toBeUndefined();
  });

  it('are built on first use, and once for concurrent users', async () => {
    let built = 0;
    const app = await boot({ providers: [{ provide: 'slow', useFactory: async () => ({ number: ++built }) }] });
    expect(built).toBe(0);
    const all = await Promise.all([1, 2, 3].map(() => app.make('slow')));
    expect(new Set(all).size).toBe(1);
    expect(built).toBe(1);
  });

  it('are built again after a failure, with all that depends on them', async () => {
    let calls = 0;
    const useFactory = async () => (++calls < 3 ? Promise.reject(new Error('down')) : new TaxTable());
    const app = await boot({ providers: [InvoiceService, { provide: TaxTable, useFactory }] });
    const together = await Promise.allSettled([app.make(InvoiceService), app.make(InvoiceService), app.make(TaxTable)]);
    expect(together.map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected']);
    expect(calls).toBeLessThan(3);
    calls = 2;
    expect((await app.make(InvoiceService)).taxes).toBe(await app.make(TaxTable));
  });

  it('take optional dependencies, properties, and the arguments of their parent class', async () => {
    @Injectable()
    class Base {
      @Inject('name') name: string;
      constructor(
        readonly taxes: TaxTable,
        @Optional() @Inject('absent') readonly absent = 'default',
      ) {}
    }
    @Injectable()
    class Child extends Base {}
    const app = await boot({ providers: [TaxTable, Child, { provide: 'name', useValue: 'x' }] });
    expect(await app.make(Child)).toMatchObject({ name: 'x', absent: 'default', taxes: { rate: 0.2 } });
  });

  it('are new for each user when transient', async () => {
    const app = await boot({
      providers: [InvoiceService, { provide: TaxTable, useClass: TaxTable, scope: 'transient' }],
    });
    const instances = [await app.make(TaxTable), await app.make(TaxTable), (await app.make(InvoiceService)).taxes];
    expect(new Set(instances).size).toBe(3);
  });

  it('postpone a lazy dependency, which also breaks a cycle', async () => {
    const built = [];
    @Injectable()
    class Orders {
      constructor(@InjectLazy(() => Billing) readonly billing: Lazy<Billing>) {
        built.push('orders');
      }
    }
    @Injectable()
    class Billing {
      constructor(readonly orders: Orders) {
        built.push('billing');
      }
    }
    const app = await boot({ providers: [Orders, Billing] });
    const orders = await app.make(Orders);
    expect(built).toEqual(['orders']);
    expect((await orders.billing.get()).orders).toBe(orders);
  });

  it('may follow a lazy cycle in onModuleInit', async () => {
    @Injectable()
    class Orders {
      resolved: unknown;
      constructor(@InjectLazy('billing') readonly billing: Lazy<unknown>) {}
      async onModuleInit() {
        this.resolved = await this.billing.get();
      }
    }
    const app = await boot({
      providers: [Orders, { provide: 'billing', inject: [Orders], useFactory: (orders) => ({ orders }) }],
    });
    const orders = await app.make(Orders);
    expect(orders.resolved).toEqual({ orders });
  });

  it('report a cycle that only factories reveal, rather than hang', async () => {
    const asksFor = (provide, other) => ({ provide, inject: [ModuleRef], useFactory: (module) => module.make(other) });
    const app = await boot({ providers: [asksFor('a', 'b'), asksFor('b', 'a')] });
    const outcomes = await Promise.allSettled([app.make('a'), app.make('b')]);
    expect(outcomes.map((outcome) => outcome.status === 'rejected' && outcome.reason.code)).toEqual(
      Array(2).fill('E_CIRCULAR_DEPENDENCY'),
    );
  });

  it('resolve down a chain of 10,000', async () => {
    const providers = Array.from({ length: 10_000 }, (_, index) => ({
      provide: `p${index}`,
      inject: index < 9999 ? [`p${index + 1}`] : [],
      useFactory: (below = 0) => below + 1,
    }));
    expect(await (await boot({ providers })).make('p0')).toBe(10_000);
  });

  it('need no module when provided in root, and can be overridden at bootstrap', async () => {
    @Injectable({ providedIn: 'root' })
    class Clock {}
    const app = await boot(
      { providers: [TaxTable, InvoiceService] },
      { overrides: [{ provide: TaxTable, useValue: { rate: 0 } }] },
    );
    expect(await app.make(Clock)).toBe(await app.make(Clock));
    expect((await app.make(InvoiceService)).taxes.rate).toBe(0);
  });
});

import { describe, expect, it } from '@jest/globals';
import { Auth, Controller, currentContext, Get, Guard, Injectable, InjectLazy, jwtGuard, Public } from 'postern';
import { ForbiddenException, passportGuard, SecondFactor, type Lazy, type RequestContext } from 'postern';
import { serve } from '../support/app.js';
import { bearer, Members, SECRET, serveAuth } from './fixtures.js';

@Injectable({ scope: 'request' })
class Tenant {
  readonly name = (currentContext() as RequestContext).request.headers['x-tenant'] as string;
}

describe("one request's services", () => {
  it('stay out of the next request when a user provider is request-scoped', async () => {
    @Injectable({ scope: 'request' })
    class TenantUsers {
      readonly name: string;
      constructor(tenant: Tenant) {
        this.name = `users of ${tenant.name}`;
      }
      idOf = (user: { id: string }) => user.id;
      findById(id: string) {
        return { id, of: this.name };
      }
    }
    @Controller()
    class Entry {
      @Get('enter') enter(auth: Auth) {
        return auth.loginUsingId(1);
      }
    }
    const { http, me } = await serveAuth({ jwt: { users: TenantUsers }, controllers: [Entry], providers: [Tenant] });
    const enter = async (tenant: string) => (await http.get('/enter').set('X-Tenant', tenant)).body.access_token;
    const [first, second] = [await enter('a'), await enter('b')];
    await me(first).set('X-Tenant', 'a').expect(200, { id: '1', of: 'users of a' });
    await me(second).set('X-Tenant', 'b').expect(200, { id: '1', of: 'users of b' });
    await me(first).set('X-Tenant', 'b').expect(401);
  });

  it('cannot be captured by a strategy that is made once', async () => {
    const partner = passportGuard(async (module) => {
      const { name } = await module.make(Tenant);
      return {
        authenticate(this: { success(user: object): void }) {
          this.success({ name });
        },
      };
    });
    const { http } = await serveAuth({ auth: { default: 'partner', guards: { partner } }, providers: [Tenant] });
    const { body } = await http.get('/me').set('X-Tenant', 'a').expect(500);
    expect(body.error.code).toBe('E_NO_REQUEST_CONTEXT');
  });

  it('stay out of the next request when a singleton reaches them through a lazy transient', async () => {
    @Injectable({ scope: 'transient' })
    class Report {
      constructor(readonly tenant: Tenant) {}
    }
    @Controller()
    class Reports {
      constructor(@InjectLazy(Report) private readonly report: Lazy<Report>) {}
      @Get() async show() {
        const report = await this.report.get();
        return { tenant: report.tenant.name, kept: report === (await this.report.get()) };
      }
    }
    const { http } = await serve({ controllers: [Reports], providers: [Tenant, Report] });
    for (const tenant of ['a', 'b']) await http.get('/').set('X-Tenant', tenant).expect(200, { tenant, kept: true });
  });

  it("do not include a singleton's lazy transient, which lives as long as its holder", async () => {
    @Injectable({ scope: 'transient' })
    class Client {
      readonly request = currentContext()?.id ?? null;
      closed = false;
      onModuleDestroy() {
        this.closed = true;
      }
    }
    @Controller()
    class Calls {
      constructor(@InjectLazy(Client) readonly client: Lazy<Client>) {}
      @Get() show() {
        return this.client.get();
      }
    }
    const { http, app } = await serve({ controllers: [Calls], providers: [Client] });
    for (let call = 0; call < 2; call++) await http.get('/').expect(200, { request: null, closed: false });
    const client = await (await app.make(Calls)).client.get();
    await app.close();
    expect(client.closed).toBe(true);
  });
});

describe('an overridden handler', () => {
  const guards = { admin: jwtGuard({ users: new Members('admins'), secret: SECRET }) };
  class Catalogue {
    @Get('list') @Public() list() {}
    @Get('mine') @Guard('api') mine() {}
  }

  it("stops the boot where its parent's @Public would open it in a guarded class", async () => {
    @Controller('admin')
    @Guard('admin')
    class Admin extends Catalogue {
      @Get('list') override list() {}
    }
    await expect(serveAuth({ auth: { guards }, controllers: [Admin] })).rejects.toThrow(
      /E_GUARD_CONFLICT: Admin\.list .*Catalogue/,
    );
  });

  it("stops the boot where its parent's guard would replace that of its class", async () => {
    @Controller('admin')
    @Guard('admin')
    class Admin extends Catalogue {
      override mine() {}
    }
    await expect(serveAuth({ auth: { guards }, controllers: [Admin] })).rejects.toThrow(
      /E_GUARD_CONFLICT: Admin\.mine/,
    );
  });

  it('follows its own decorator, and keeps an inherited one that its class does not contradict', async () => {
    @Controller('admin')
    @Guard('admin')
    class Admin extends Catalogue {
      @Guard() override list() {}
    }
    @Controller('shop')
    @Public()
    class Shop extends Catalogue {
      override list() {}
      override mine() {}
    }
    const { http, login } = await serveAuth({ auth: { guards }, controllers: [Admin, Shop] });
    const member = bearer((await login()).body.access_token);
    await http.get('/admin/list').set(member).expect(401);
    await http.get('/shop/list').expect(200);
    await http.get('/shop/mine').expect(401);
    await http.get('/shop/mine').set(member).expect(200);
  });
});

it('asks a second factor that a factory provides', async () => {
  class Codes extends SecondFactor {
    demand() {
      throw new ForbiddenException('Enter your code.');
    }
  }
  const { login } = await serveAuth({ providers: [{ provide: Codes, useFactory: () => new Codes() }] });
  await login().expect(403);
});

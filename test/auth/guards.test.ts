import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { describe, expect, it } from '@jest/globals';
import express from 'express';
import { Strategy as BearerStrategy } from 'passport-http-bearer';
import {
  Auth,
  AuthModule,
  Controller,
  Ctx,
  currentContext,
  CurrentUser,
  Get,
  Guard,
  Guest,
  Injectable,
  jwtGuard,
  lazyModule,
  Module,
  passportGuard,
  Public,
  redirect,
  ServiceProvider,
  UnauthorizedException,
  type GuardFactory,
  type RequestContext,
} from 'postern';
import { GuardRegistry } from '../../src/auth/guards/guard-registry.js';
import { currentUser } from '../../src/core/context/current-user.js';
import { boot, latch, serve, type Metadata } from '../support/app.js';
import { bearer, Members, SECRET, serveAuth } from './fixtures.js';

/** Takes the user's name from a header, and sends guests to a page. */
const header =
  (name: string): GuardFactory =>
  () => ({
    identify: async ({ headers }) => (headers[name] ? { user: { id: headers[name] } } : null),
    redirectGuest: ({ request }) => (request.headers.accept === 'text/html' ? redirect('/sign-in') : undefined),
  });

const guards = { web: header('x-web'), admin: header('x-admin') };
const start = (metadata: Metadata = {}) => serveAuth({ auth: { guards }, ...metadata });

@Controller('areas')
@Guard('web')
class Areas {
  @Get('class')
  byClass(@Ctx() { guard, route }: RequestContext, @CurrentUser('id') id: unknown) {
    return { guard, id, guards: route!.facts.guards, public: route!.facts.public };
  }

  @Get('admin')
  @Guard('admin')
  admin(@CurrentUser('id') id: unknown) {
    return { id };
  }

  @Get('unnamed')
  @Guard()
  unnamed() {}

  @Get('either')
  @Guard('api', 'web')
  either(@Ctx() { guard }: RequestContext, @CurrentUser('id') id: unknown) {
    return { guard, id };
  }

  @Get('public')
  @Public()
  open(@Ctx() { route }: RequestContext, @CurrentUser() user: object | null) {
    return { user, guards: route!.facts.guards, public: route!.facts.public };
  }

  @Get('optional')
  @Guard('admin', { optional: true })
  optional(@CurrentUser() user: object | null) {
    return { user };
  }

  @Get('guest')
  @Guest()
  guest() {
    return {};
  }

  @Get('denied')
  @Public()
  @Guard('api', 'web')
  denied() {
    throw new UnauthorizedException();
  }
}

describe('route decorators', () => {
  it("applies a controller's guard, which a method's guard replaces", async () => {
    const { http } = await start({ controllers: [Areas] });
    await http.get('/areas/class').expect(401);
    await http
      .get('/areas/class')
      .set('X-Web', 'w')
      .expect({ guard: 'web', id: 'w', guards: ['web'], public: false });
    await http.get('/areas/unnamed').set('X-Web', 'w').expect(200);
    await http.get('/areas/admin').set('X-Web', 'w').expect(401);
    await http.get('/areas/admin').set('X-Admin', 'a').expect({ id: 'a' });
  });

  it('tries the second guard when the first rejects', async () => {
    const { http, auth, members } = await start({ controllers: [Areas] });
    const { access_token: token } = await auth.login(members.ada);
    await http.get('/areas/either').set(bearer(token)).set('X-Web', 'w').expect({ guard: 'api', id: 1 });
    await http.get('/areas/either').set(bearer('bad')).set('X-Web', 'w').expect({ guard: 'web', id: 'w' });
  });

  it('lets guests into public and optional routes, where valid credentials still count', async () => {
    const { http, auth, members } = await start({ controllers: [Areas] });
    await http.get('/areas/public').expect({ user: null, guards: ['web'], public: true });
    await http
      .get('/areas/public')
      .set('X-Web', 'w')
      .expect({ user: { id: 'w' }, guards: ['web'], public: true });
    await http.get('/areas/optional').expect({ user: null });
    await http
      .get('/areas/optional')
      .set('X-Admin', 'a')
      .expect({ user: { id: 'a' } });
    await http
      .get('/open')
      .set(bearer((await auth.login(members.bob)).access_token))
      .expect({ id: 2 });
    await http.get('/open').set(bearer('bad')).expect({ id: null });
  });

  it("demands a user for a method's guard under a public controller, and for a guarded subclass", async () => {
    @Public()
    class Base {
      @Get('plain')
      plain() {}

      @Get('closed')
      @Guard('admin')
      closed() {}
    }
    @Controller('open')
    class Open extends Base {}
    @Controller('shut')
    @Guard('web')
    class Shut extends Base {}
    const { http } = await start({ controllers: [Open, Shut] });
    const paths = ['/open/plain', '/open/closed', '/shut/plain', '/shut/closed'];
    const statuses = await Promise.all(paths.map(async (path) => (await http.get(path)).status));
    expect(statuses).toEqual([200, 401, 401, 401]);
  });

  it('admits guests alone with @Guest', async () => {
    const { http } = await start({ controllers: [Areas] });
    await http.get('/areas/guest').expect(200);
    const { body } = await http.get('/areas/guest').set('X-Web', 'w').expect(403);
    expect(body.error.code).toBe('E_ALREADY_AUTHENTICATED');
  });

  it.each(['either', 'denied'])("gives any 401 the guards' challenge (%s)", async (path) => {
    const { http } = await start({ controllers: [Areas] });
    const get = () => http.get(`/areas/${path}`);
    await get().expect(401).expect('WWW-Authenticate', 'Bearer realm="api"');
    await get().accept('text/html').expect(302).expect('Location', '/sign-in');
    await get()
      .accept('text/html')
      .set(bearer('bad'))
      .expect(401)
      .expect('WWW-Authenticate', /invalid_token/);
  });

  it('lets a guard add to its own routes alone, and asks it again once it is mounted', async () => {
    const mounted: string[] = [];
    const web: GuardFactory = () => ({
      mount(route) {
        mounted.push(route.handlerName);
        route.addStep('middleware', ({ request }) => void Object.assign(request, { session: { id: 's' } }));
      },
      identify: (request) => (request['session'] ? { user: request['session'] } : null),
    });
    const early = (_request, _response, next) =>
      void currentContext()!
        .make(Auth)
        .then((auth) => auth.guard('web').user())
        .then(() => next());
    const { http } = await serveAuth(
      { auth: { guards: { ...guards, web } }, controllers: [Areas] },
      { http: { middleware: [early] } },
    );
    expect(mounted.sort()).toEqual(['byClass', 'denied', 'either', 'guest', 'open', 'unnamed']);
    await http.get('/areas/either').expect({ guard: 'web', id: 's' });
  });

  it('tells the error formatter which guard refused', async () => {
    const { http } = await serveAuth({}, { http: { errorFormatter: ({ code, about }) => ({ code, ...about }) } });
    await http.get('/me').expect(401, { code: 'E_UNAUTHENTICATED', guard: 'api' });
  });
});

describe('boot checks', () => {
  const controllerWith = (...decorators: MethodDecorator[]) => {
    @Controller()
    class Checked {
      @Get('x')
      run() {}
    }
    for (const decorator of decorators) decorator(Checked.prototype, 'run', {});
    return [Checked];
  };

  it('stops for an unknown guard, with forRoot and forRootAsync', async () => {
    for (const module of [
      AuthModule.forRoot({ guards }),
      AuthModule.forRootAsync({ useFactory: () => ({ guards }) }),
    ]) {
      await expect(boot({ imports: [module], controllers: controllerWith(Guard('admn')) })).rejects.toThrow(
        /^E_UNKNOWN_GUARD: Checked.run names the guard 'admn'.*Did you mean 'admin'/,
      );
    }
  });

  it.each<[string, object, MethodDecorator[], string]>([
    ['an unknown default', { default: 'nope' }, [], 'E_UNKNOWN_GUARD'],
    ['an undefined name', {}, [Guard(undefined as never)], 'E_UNKNOWN_GUARD'],
    ['a name on Object.prototype', {}, [Guard('constructor')], 'E_UNKNOWN_GUARD'],
    ['a guard that is no factory', { guards: { api: {} } }, [], 'E_INVALID_GUARD'],
    ['a strategy that is a class', { guards: { api: passportGuard(BearerStrategy) } }, [], 'E_INVALID_GUARD'],
    ['two guards stacked', {}, [Guard('web'), Guard('admin')], 'E_GUARD_CONFLICT'],
    ['@Guest with @Public', {}, [Guest(), Public()], 'E_GUARD_CONFLICT'],
    ['no allowed attempts', { throttle: { attempts: 0 } }, [], 'E_INVALID_AUTH_OPTIONS'],
    ['an impossible hashing cost', { hashing: { timeCost: 0 } }, [], 'E_INVALID_AUTH_OPTIONS'],
  ])('stops for %s', async (_title, options, decorators, code) => {
    const imports = [AuthModule.forRoot({ guards, ...options })];
    await expect(boot({ imports, controllers: controllerWith(...decorators) })).rejects.toMatchObject({ code });
  });

  it('needs AuthModule for @Guard but not for @Public', async () => {
    await expect(boot({ controllers: controllerWith(Guard('api')) })).rejects.toThrow(/E_UNKNOWN_GUARD.*AuthModule/);
    await (await serve({ controllers: controllerWith(Public()) })).http.get('/x').expect(200);
  });

  it('stops for @CurrentUser on a route with no guard', async () => {
    @Controller()
    class Forgetful {
      @Get('x')
      run(@CurrentUser() _user: object) {}
    }
    await expect(start({ controllers: [Forgetful] })).rejects.toThrow(
      /E_UNGUARDED_ROUTE: Forgetful.run \(argument 1\)/,
    );
  });

  it('checks a lazy module when it loads', async () => {
    @Module({ controllers: controllerWith(Guard('nope')) })
    class Late {}
    const { http } = await start({ imports: [lazyModule(async () => Late, { routes: '/x' })] });
    expect((await http.get('/x').expect(500)).body.error.code).toBe('E_UNKNOWN_GUARD');
  });

  it('takes a guard from extend() during the boot', async () => {
    const extending = (guard: GuardFactory) => {
      class Keys extends ServiceProvider {
        register() {}
        async boot() {
          void (await this.make(Auth)).extend('key', guard);
        }
      }
      return { providers: [Keys], controllers: controllerWith(Guard('key')) };
    };
    const { http, auth } = await start(extending(header('x-key')));
    await http.get('/x').expect(401);
    await http.get('/x').set('X-Key', 'k').expect(200);
    await expect(auth.extend('key', header('x'))).rejects.toMatchObject({ code: 'E_INVALID_GUARD' });
    await expect(start(extending(() => ({ identify: () => null, mount() {} })))).rejects.toThrow(/adds to routes/);
  });
});

describe('Auth', () => {
  /** Serves `work` on a route that has no guard. */
  async function serveWork(work: (auth: Auth) => unknown) {
    @Controller()
    class Worker {
      @Get('work')
      run(auth: Auth) {
        return work(auth);
      }
    }
    const served = await start({ controllers: [Worker] });
    const { access_token: token } = await served.auth.login(served.members.ada);
    return { ...served, token, get: () => served.http.get('/work') };
  }

  it('identifies on demand by the default guard, loading the user once', async () => {
    const { get, token, members } = await serveWork((auth) =>
      Promise.all([auth.id(), auth.check(), auth.guard('api').id(), auth.user(), currentUser(), auth.defaultGuard]),
    );
    members.loads = 0;
    await get().expect([null, false, null, null, null, 'api']);
    await get().set(bearer(token)).expect([1, true, 1, members.ada, members.ada, 'api']);
    expect(members.loads).toBe(1);
  });

  it('throws the 401 of the guard that was asked from authenticate', async () => {
    const { get, token, members } = await serveWork((auth) => auth.authenticate());
    await get().expect(401).expect('WWW-Authenticate', 'Bearer realm="api"');
    await get().set(bearer(token)).expect(members.ada);
  });

  it("keeps each guard's state apart, and switches with shouldUse", async () => {
    const { get, token, auth } = await serveWork(async (auth) => {
      const seen = [await auth.id(), auth.currentGuard(), await auth.guard('admin').user()];
      await auth.guard('admin').logout();
      seen.push(await auth.guard('admin').check(), await auth.check());
      auth.shouldUse('web');
      return [...seen, await auth.user(), auth.currentGuard()];
    });
    const send = () => get().set(bearer(token)).set({ 'X-Web': 'w', 'X-Admin': 'a' });
    for (const response of [await send(), await send()])
      expect(response.body).toEqual([1, 'api', { id: 'a' }, false, true, { id: 'w' }, 'web']);
    expect(() => auth.shouldUse('web')).toThrow('E_NO_REQUEST_CONTEXT');
    expect(() => auth.guard('nope')).toThrow('E_UNKNOWN_GUARD');
  });

  it('knows the user right after a login, and not after a logout', async () => {
    const { get } = await serveWork(async (auth) => {
      const missing = [await auth.loginUsingId(99), await auth.loginUsingId(undefined as never)];
      const issued = await auth.loginUsingId(2);
      const id = await auth.id();
      await auth.logout();
      return { missing, type: issued && issued.token_type, id, after: await auth.id() };
    });
    await get().expect({ missing: [false, false], type: 'Bearer', id: 2, after: null });
  });

  it('never shows one request the user of another', async () => {
    const all = latch();
    let waiting = 0;
    const { get, auth, members, token } = await serveWork(async (auth) => {
      await auth.user();
      if (++waiting === 3) all.open();
      await all.opened;
      return [await auth.id()];
    });
    const bobs = (await auth.login(members.bob)).access_token;
    await Promise.all([
      get().set(bearer(token)).expect(200, [1]),
      get().set(bearer(bobs)).expect(200, [2]),
      get().expect(200, [null]),
    ]);
    expect(await auth.user()).toBeNull();
  });

  it('serves a module that imports the bare AuthModule with the same Auth', async () => {
    @Injectable()
    class Feature {
      constructor(readonly auth: Auth) {}
    }
    @Module({ imports: [AuthModule], providers: [Feature] })
    class FeatureModule {}
    const { app, auth } = await start({ imports: [FeatureModule] });
    expect((await app.make(Feature)).auth === auth).toBe(true);
  });

  it('guards plain routers', async () => {
    const { app, http, auth, members } = await start();
    const show = async (request, response) =>
      response.json({ id: await auth.user().then((user) => user?.['id']), set: !!request.user });
    const router = express.Router();
    router.get('/in', auth.middleware('api', 'web'), show);
    router.get('/out', auth.guest(), show);
    app.express.use('/plain', router);
    const headers = bearer((await auth.login(members.ada)).access_token);
    await http.get('/plain/in').expect(401).expect('WWW-Authenticate', 'Bearer realm="api"');
    await http.get('/plain/in').accept('text/html').expect(302);
    await http.get('/plain/in').set(headers).expect({ id: 1, set: true });
    await http.get('/plain/out').expect({ set: false });
    await http.get('/plain/out').set(headers).expect(403);
    expect(() => auth.middleware('nope')).toThrow('E_UNKNOWN_GUARD');
  });

  it('identifies a plain request outside HTTP, afresh each time', async () => {
    const { app, auth, members } = await start();
    const request = new IncomingMessage(new Socket());
    request.headers.authorization = `Bearer ${(await auth.login(members.ada)).access_token}`;
    await app.runInContext(async () => {
      expect((await auth.identify(request, ['web', 'api']))?.user).toBe(members.ada);
      expect([currentContext()!.user, currentContext()!.guard]).toEqual([members.ada, 'api']);
      members.ada.disabled = true;
      expect(await auth.identify(request)).toBeNull();
      expect(await auth.user()).toBeNull();
    });
  });

  it('builds a provider class on first use, in the module that lists it', async () => {
    let built = 0;
    @Injectable()
    class Directory {
      readonly people = [{ id: 7, email: 'kim@example.com' }];
    }
    @Injectable()
    class People extends Members {
      constructor({ people }: Directory) {
        super('people');
        this.rows = people;
        built++;
      }
    }
    @Module({ providers: [Directory, People] })
    class PeopleModule {}
    const { auth, me } = await serveAuth({ jwt: { users: People }, imports: [PeopleModule] });
    expect(built).toBe(0);
    await me((await auth.login({ id: 7 })).access_token).expect({ id: 7, email: 'kim@example.com' });
    await expect(auth.login({})).rejects.toMatchObject({ code: 'E_INVALID_USER' });
  });

  it('lets a stand-in answer for any guard, and describes each scheme', async () => {
    const token = jwtGuard({ secret: SECRET, users: new Members(), scheme: 'Token' });
    const { app, http } = await serveAuth({ auth: { guards: { token } } });
    const registry = await app.make(GuardRegistry);
    registry.standIn = (_request, guard) => (guard === 'api' ? { user: { id: 5 } } : undefined);
    await http.get('/me').expect({ id: 5 });
    await http.post('/logout').expect(204);
    expect(registry.get('api').securityScheme).toEqual({ type: 'http', scheme: 'bearer', bearerFormat: 'JWT' });
    expect(registry.get('token').securityScheme).toMatchObject({ type: 'apiKey', name: 'Authorization' });
  });
});

describe('passportGuard', () => {
  const serveStrategy = (...given: Parameters<typeof passportGuard>) =>
    serveAuth({ auth: { default: 'partner', guards: { partner: passportGuard(...given) } } });

  it('makes a guard of a third-party strategy', async () => {
    const members = new Members();
    const strategy = new BearerStrategy((token, done) =>
      token === 'broken' ? done(new Error('down')) : done(null, token === 'key' && members.ada),
    );
    const { http, me, auth } = await serveStrategy(strategy, { users: members });
    await me('key').expect(200, members.ada);
    await http.get('/me').expect(401).expect('WWW-Authenticate', 'Bearer realm="Users"');
    await me('other')
      .expect(401)
      .expect('WWW-Authenticate', /error="invalid_token"/);
    await me('broken').expect(500);
    await expect(auth.login(members.ada)).rejects.toMatchObject({ code: 'E_GUARD_UNSUPPORTED' });
    members.ada.disabled = true;
    await me('key').expect(401);
  });

  it('keeps overlapping requests apart', async () => {
    const pending: (() => void)[] = [];
    const { me } = await serveStrategy(
      () =>
        new BearerStrategy((token, done) => {
          if (pending.push(() => done(null, { id: token })) === 2) pending.forEach((finish) => finish());
        }),
    );
    await Promise.all([me('a').expect({ id: 'a' }), me('b').expect({ id: 'b' })]);
  });

  it("sends a strategy's redirect only where a user is needed", async () => {
    const strategy = {
      authenticate(this: { redirect(url: string): void }, _request: unknown, { scope }: { scope: string }) {
        this.redirect(`/authorize?scope=${scope}`);
      },
    };
    const { http } = await serveStrategy(strategy, { options: { scope: 'email' } });
    await http.get('/me').expect(302).expect('Location', '/authorize?scope=email');
    await http.get('/open').expect(200, { id: null });
  });
});

import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, it } from '@jest/globals';
import express from 'express';
import {
  applyDecorators,
  Catch,
  ConflictException,
  Controller,
  createMetadataDecorator,
  createParamDecorator,
  Ctx,
  currentContext,
  Get,
  Header,
  Inject,
  Injectable,
  InjectLazy,
  Param,
  Post,
  Req,
  SetMetadata,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UseMiddleware,
  UsePipes,
  type Lazy,
  type RequestContext,
} from 'postern';
import supertest from 'supertest';
import { boot, latch, serve } from '../support/app.js';

describe('a request', () => {
  it('passes middleware, guards, interceptors and pipes from global to local, whatever the order of decorators', async () => {
    const log = [];
    const middleware = (name) => (_request, _response, next) => next(void log.push(`middleware ${name}`));
    const guard = (name) => ({ canActivate: async () => log.push(`guard ${name}`) > 0 });
    const pipe = (name) => ({ transform: (value) => `${value}>${name}` });
    const interceptor = (name) => ({
      async intercept(_context, next) {
        log.push(`interceptor ${name}`);
        return `${await next()}<${name}`;
      },
    });
    const all = (name) =>
      applyDecorators(
        UsePipes(pipe(name)),
        UseInterceptors(interceptor(name)),
        UseGuards(guard(name)),
        UseMiddleware(middleware(name)),
      );
    @all('parent')
    class Parent {}
    @Controller()
    @all('class')
    class Child extends Parent {
      @all('method') @Get(':word') show(@Param('word', pipe('own')) word: string) {
        return word;
      }
    }
    const global = {
      middleware: [middleware('global')],
      guards: [guard('global')],
      interceptors: [interceptor('global')],
      pipes: [pipe('global')],
    };
    const { http } = await serve({ controllers: [Child] }, { http: global });
    await http.get('/x').expect(200, 'x>global>parent>class>method>own<method<class<parent<global');
    expect(log).toEqual(
      ['middleware', 'guard', 'interceptor'].flatMap((kind) =>
        ['global', 'parent', 'class', 'method'].map((place) => `${kind} ${place}`),
      ),
    );
  });

  it('is let in only by a guard that says true, which can inject services and read metadata', async () => {
    const Plan = createMetadataDecorator<string>();
    @Injectable()
    class PlanGuard {
      constructor(@Inject('plans') private readonly plans) {}
      canActivate({ request, route }: RequestContext) {
        return this.plans[request.headers['x-user']]?.[route.metadata(Plan)];
      }
    }
    @Controller()
    @UseGuards(PlanGuard)
    @Plan('free')
    class Reports {
      @Get() @Plan('pro') @SetMetadata('title', 'Sales') show(@Ctx() context) {
        return [context.route.metadata('title'), context.route.allMetadata(Plan)];
      }
    }
    const plans = { ada: { pro: true }, bob: { free: true }, eve: { pro: 'yes' } };
    const { http } = await serve({ controllers: [Reports], providers: [{ provide: 'plans', useValue: plans }] });
    await http
      .get('/')
      .set('X-User', 'ada')
      .expect(200, ['Sales', ['free', 'pro']]);
    for (const user of ['bob', 'eve', 'nobody']) await http.get('/').set('X-User', user).expect(403);
    await expect(boot({ controllers: [Reports] })).rejects.toThrow(/PlanGuard \(argument 1\) needs 'plans'/);
  });

  it('stops the boot on an enhancer that is not one', async () => {
    @Controller()
    class Broken {
      @Get() @UseGuards(undefined) show() {}
    }
    await expect(boot({ controllers: [Broken] })).rejects.toMatchObject({ code: 'E_INVALID_ENHANCER' });
  });

  it('reaches the nearest filter that catches its error', async () => {
    class SoldOut extends Error {}
    @Catch(SoldOut)
    class Answers {
      catch(_error, context) {
        context.status = 410;
        return { sold_out: true };
      }
    }
    @Catch(RangeError)
    class Translates {
      catch() {
        throw new ConflictException('Too many.');
      }
    }
    @Controller()
    @UseFilters(Translates)
    class Shop {
      @Get(':kind') @UseFilters({ catch: () => undefined }, Answers) buy(@Param('kind') kind: string) {
        throw new { sold: SoldOut, range: RangeError, other: TypeError }[kind]();
      }
    }
    const last = { catch: (_error, { response }) => response.status(418).send('global') };
    const { http } = await serve({ controllers: [Shop] }, { http: { filters: [last] } });
    await http.get('/sold').expect(410, { sold_out: true });
    await http.get('/range').expect(409);
    await http.get('/other').expect(418, 'global');
    await http.get('/no/route').expect(418, 'global');
  });

  it('gives a handler custom arguments and services', async () => {
    const Language = createParamDecorator<string>(
      async (fallback, { request }) => request.headers['x-language'] ?? fallback,
    );
    @Injectable()
    class Greeter {
      word = 'hello';
    }
    @Controller()
    class Greetings {
      @Get() show(
        @Language('en', { transform: (value: string) => value.toUpperCase() }) language: string,
        greeter: Greeter,
        @Inject('mark') mark: string,
      ) {
        return `${language} ${greeter.word}${mark}`;
      }
    }
    const { http } = await serve({
      controllers: [Greetings],
      providers: [Greeter, { provide: 'mark', useValue: '!' }],
    });
    await http.get('/').expect(200, 'EN hello!');
  });

  it('has request-scoped services of its own, which are destroyed when it ends', async () => {
    const destroyed = [];
    const both = latch();
    let arrived = 0;
    @Injectable({ scope: 'request' })
    class Cart {
      owner: string;
      onModuleDestroy() {
        destroyed.push(this.owner);
      }
    }
    @Controller()
    class Checkout {
      constructor(@InjectLazy(Cart) private readonly cart: Lazy<Cart>) {}
      @Get(':owner') async show(@Param('owner') owner: string, cart: Cart) {
        cart.owner = owner;
        if (++arrived === 2) both.open();
        await both.opened;
        return (await this.cart.get()).owner;
      }
    }
    const { app, http } = await serve({ controllers: [Checkout], providers: [Cart] });
    await Promise.all(['ada', 'bob'].map((owner) => http.get(`/${owner}`).expect(200, owner)));
    await expect(app.make(Cart)).rejects.toMatchObject({ code: 'E_NO_REQUEST_CONTEXT' });
    await app.close();
    expect(destroyed.sort()).toEqual(['ada', 'bob']);
  });
});

describe('Express middleware', () => {
  const storage = new AsyncLocalStorage();

  @Controller('echo')
  class Echo {
    @Post() @Get() @Header('X-From', 'controller') echo(@Req() request) {
      return { body: request.body, stored: storage.getStore(), id: currentContext()?.id, path: request.path };
    }
  }

  const through = async (...middleware) => (await serve({ controllers: [Echo] }, { http: { middleware } })).http;

  it('can answer, fail by next(), throw or reject', async () => {
    await (
      await through((_request, response) => response.status(418).send('tea'))
    )
      .get('/echo')
      .expect(418, 'tea')
      .expect('X-Request-Id', /./);
    await (
      await through((_request, _response, next) => next(Object.assign(new Error('No.'), { status: 403 })))
    )
      .get('/echo')
      .expect(403);
    await (await through((_request, _response, next) => next('route'))).get('/echo').expect(404);
    await (await through(() => Promise.reject(new Error('late')))).get('/echo').expect(500);
  });

  it('can be a class with injection, and sees the parsed body', async () => {
    @Injectable()
    class Stamp {
      constructor(@Inject('stamp') private readonly stamp) {}
      use(request, _response, next) {
        request.body.stamp = this.stamp;
        next();
      }
    }
    const { http } = await serve(
      { controllers: [Echo], providers: [{ provide: 'stamp', useValue: 7 }] },
      { http: { middleware: [Stamp] } },
    );
    expect((await http.post('/echo').send({ a: 1 })).body.body).toEqual({ a: 1, stamp: 7 });
  });

  it("keeps its own AsyncLocalStorage, and cannot lose the request's context", async () => {
    const waiting = [];
    const timer = setInterval(() => waiting.shift()?.(), 1).unref();
    const http = await through(
      (_request, _response, next) => waiting.push(next),
      (_request, _response, next) => storage.run('mine', next),
    );
    const { body, headers } = await http.get('/echo');
    clearInterval(timer);
    expect(body).toMatchObject({ stored: 'mine', id: headers['x-request-id'] });
  });

  it('works on app.express: routes, routers, raw bodies and mounted sub-applications', async () => {
    const { app, http } = await serve({ controllers: [Echo] });
    const sub = express().set('json spaces', 1);
    sub.get('/hello', (request, response) => response.json({ base: request.baseUrl }));
    app.express.use('/sub', sub).use(
      '/echo',
      express().use((_request, response, next) => next(void response.set('X-Sub', 'seen'))),
    );
    app.express.post('/hook', express.raw({ type: '*/*' }), (request, response) =>
      response.send(`${request.body.length} bytes`),
    );
    app.express.get('/fails', () => Promise.reject(new ConflictException()));

    expect((await http.get('/sub/hello').expect('X-Request-Id', /./)).text).toBe('{\n "base": "/sub"\n}');
    await http.post('/hook').send({ a: 1 }).expect(200, '7 bytes');
    expect((await http.get('/fails').expect(409)).body.success).toBe(false);
    expect((await http.post('/echo').send({ a: 1 }).expect('X-Sub', 'seen')).body).toMatchObject({
      body: { a: 1 },
      path: '/echo',
    });
    await http.get('/sub/missing').expect(404).expect('Content-Type', /json/);
  });

  it('lets app.express serve under another server, or inside another Express application', async () => {
    const app = await boot({ controllers: [Echo] });
    await supertest(app.express).get('/echo').expect(200).expect('X-From', 'controller');
    const outer = express()
      .use('/inner', app.express)
      .use((_request, response) => response.send('outer'));
    await supertest(outer).get('/inner/echo').expect(200).expect('X-From', 'controller');
    await supertest(outer).get('/inner/other').expect(200, 'outer');
  });
});

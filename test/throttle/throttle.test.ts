import { describe, expect, it, jest } from '@jest/globals';
import { Router } from 'express';
import {
  Controller,
  createRouteDecorator,
  Ctx,
  Get,
  Guard,
  memoryState,
  Post,
  StateModule,
  UnauthorizedException,
  UseMiddleware,
  type RequestContext,
} from 'postern';
import { DatabaseModule } from 'postern/database';
import {
  FakeRateLimiter,
  RateLimiter,
  throttle,
  Throttle,
  ThrottleModule,
  type ThrottleOptions,
} from 'postern/throttle';
import { serveAuth } from '../auth/fixtures.js';
import { boot, serve } from '../support/app.js';
import { rateLimiterContract } from './rate-limiter.contract.js';

describe('in memory', () => rateLimiterContract(() => []));
describe('on SQLite', () =>
  rateLimiterContract(() => [
    DatabaseModule.forRoot({
      default: 'main',
      connections: { main: { type: 'better-sqlite3', database: ':memory:' } },
    }),
  ]));

class Customer {
  constructor(readonly id: unknown) {}
}
class Admin extends Customer {}

/** Signs in whom the `User` header names, in the phase of `@Guard`. */
const SignedIn = createRouteDecorator((route) =>
  route.addStep('authentication', (context) => {
    const [kind, id] = context.request.get('User')?.split(' ') ?? [];
    if (!kind) throw new UnauthorizedException();
    context.user = kind === 'guest' ? null : new (kind === 'admin' ? Admin : Customer)(id);
  }),
);

/** Serves `POST /one/:id` and `POST /two` under the given decorators. */
async function routes(decorators: ClassDecorator[], options?: ThrottleOptions, bootOptions = {}) {
  @Controller()
  class Pages {
    @Post('one/:id')
    one(@Ctx() context: RequestContext) {
      return context.route!.facts.throttles;
    }
    @Post('two')
    two() {}
  }
  for (const decorator of decorators.toReversed()) decorator(Pages);
  const served = await serve(
    { imports: options ? [ThrottleModule.forRoot(options)] : [], controllers: [Pages] },
    bootOptions,
  );
  const statuses = async (header: string, ...values: string[]) => {
    const all = [];
    for (const value of values) all.push((await served.http.post('/one/1').set(header, value)).status);
    return all;
  };
  return { ...served, statuses };
}

const behindProxy = { http: { trustProxy: 'loopback' } };
const reported = ({ status, headers }) =>
  `${status} ${headers['x-ratelimit-remaining']}/${headers['x-ratelimit-limit']}`;

describe('@Throttle', () => {
  it('answers 429 with the headers, for each route apart, with no module imported', async () => {
    const { http } = await routes([Throttle(2, '1m')]);
    expect(reported(await http.post('/one/1'))).toBe('201 1/2');
    expect(reported(await http.post('/one/2'))).toBe('201 0/2');
    const refused = await http.post('/one/3');
    const seconds = Number(refused.headers['retry-after']);
    expect(reported(refused)).toBe('429 0/2');
    expect(seconds > 30 && seconds <= 60).toBe(true);
    expect(Number(refused.headers['x-ratelimit-reset']) * 1000).toBeGreaterThan(Date.now());
    expect(refused.body.error).toMatchObject({ code: 'E_TOO_MANY_REQUESTS', details: { retry_after: seconds } });
    expect((await http.post('/two')).headers['x-ratelimit-remaining']).toBe('1');
  });

  it('counts by address before the guard', async () => {
    const { http } = await routes([SignedIn, Throttle(1, '1m')]);
    expect([reported(await http.post('/two')), reported(await http.post('/two'))]).toEqual(['401 0/1', '429 0/1']);
  });

  it('counts by user after the guard, by class and id, and guests by address', async () => {
    const { http, statuses } = await routes([Throttle(1, '1m', { by: 'user' }), SignedIn]);
    expect(await statuses('User', 'customer 1', 'customer 2', 'admin 1', 'guest', 'customer 1', 'guest')).toEqual([
      201, 201, 201, 201, 429, 429,
    ]);
    expect((await http.post('/one/1')).status).toBe(401);
    expect((await http.post('/one/1').set('User', 'customer')).body.error.code).toBe('E_INVALID_LIMIT');
  });

  it('counts the user of a real guard, whichever token they send', async () => {
    @Controller('limited')
    class Limited {
      @Get()
      @Guard('api')
      @Throttle(1, '1m', { by: 'user' })
      show() {
        return 'ok';
      }
    }
    const { http, login } = await serveAuth({ controllers: [Limited] });
    const withNewToken = async () => {
      const { access_token } = (await login()).body;
      return (await http.get('/limited').auth(access_token, { type: 'bearer' })).status;
    };
    expect([await withNewToken(), await withNewToken(), (await http.get('/limited')).status]).toEqual([200, 429, 401]);
  });

  it('counts by any key, and by address when there is no usable one', async () => {
    const { http } = await routes([
      Throttle(1, '1m', { by: ({ request }) => request.body?.email, beforeGuard: true }),
      SignedIn,
    ]);
    const statuses = [];
    for (const email of ['a', 'b', 'a', 'ip 127.0.0.1', undefined, { x: 1 }, ''])
      statuses.push((await http.post('/two').send({ email })).status);
    expect(statuses).toEqual([401, 401, 429, 401, 401, 429, 429]);
  });

  it('reports the tightest of several limits, before and after the guard, and lists them', async () => {
    const limiters = {
      api: [
        { limit: 5, window: '1m' },
        { limit: 9, window: '1d' },
      ],
    };
    const { http } = await routes([Throttle('api'), SignedIn, Throttle(2, 60, { by: 'user' }), Throttle('api')], {
      limiters,
    });
    const seen = [];
    for (const id of [1, 1, 1, 2, 3, 4]) seen.push(await http.post('/one/1').set('User', `customer ${id}`));
    expect(seen.map(reported)).toEqual(['201 1/2', '201 0/2', '429 0/2', '201 1/5', '201 0/5', '429 0/5']);
    expect(seen[0]!.body).toEqual(['api', '2 per 60s by user']);
  });

  it('keeps two equal limits of one route apart', async () => {
    const { http } = await routes([Throttle(3, '1m'), Throttle(3, '1m')]);
    expect(reported(await http.post('/one/1'))).toBe('201 2/3');
  });

  it('shares a named limiter among routes and code', async () => {
    const limiters = {
      login: { limit: 1, window: '1m', by: ({ request }, address) => `${request.body.email} ${address}` },
    };
    const { app, http } = await routes([Throttle('login')], { limiters });
    const limiter = await app.make<RateLimiter>('throttle');
    await http.post('/one/1').send({ email: 'a' }).expect(201);
    await http.post('/two').send({ email: 'a' }).expect(429);
    expect(await limiter.availableIn('login', 'a 127.0.0.1')).toBeGreaterThan(0);
    await limiter.clear('login', 'a 127.0.0.1');
    await http.post('/one/1').send({ email: 'a' }).expect(201);
  });

  it('lets a function choose the limits for each user, or none', async () => {
    const plan = async ({ user }) => (user instanceof Admin ? [] : { limit: 1, window: '1h', by: 'user' as const });
    const { app, http, statuses } = await routes([SignedIn, Throttle('plan')], { limiters: { plan } });
    expect(await statuses('User', 'admin 1', 'admin 1', 'customer 1', 'customer 1')).toEqual([201, 201, 201, 429]);
    expect((await http.post('/two').set('User', 'admin 1')).headers).not.toHaveProperty('x-ratelimit-limit');
    await expect((await app.make(RateLimiter)).hit('plan', 'key')).rejects.toThrow('E_INVALID_LIMIT');
  });

  it('lets a handler clear the counter of its own request', async () => {
    @Controller()
    class Login {
      constructor(private readonly limiter: RateLimiter) {}
      @Get()
      @Throttle('login')
      async login(@Ctx() context: RequestContext) {
        await this.limiter.clear('login', context);
        return 'in';
      }
    }
    const imports = [
      ThrottleModule.forRootAsync({ useFactory: () => ({ limiters: { login: { limit: 1, window: '1m' } } }) }),
    ];
    const { http } = await serve({ imports, controllers: [Login] });
    expect([(await http.get('/')).status, (await http.get('/')).status]).toEqual([200, 200]);
  });

  it('opens its own store in place of the shared one, on first use', async () => {
    const [own, shared] = [jest.fn(memoryState()), jest.fn(memoryState())];
    const limiter = await (
      await boot({ imports: [StateModule.forRoot({ store: shared }), ThrottleModule.forRoot({ store: own })] })
    ).make(RateLimiter);
    expect(own).not.toHaveBeenCalled();
    expect((await limiter.hit({ limit: 0, window: '1m' }, 1)).allowed).toBe(false);
    expect([own.mock.calls.length, shared.mock.calls.length]).toEqual([1, 0]);
    await expect(limiter.hit({ limit: 1, window: '1m' }, undefined!)).rejects.toThrow('E_INVALID_LIMIT');
    await expect(limiter.hit({ limit: 1, window: '1m' }, 'a', -1)).rejects.toThrow('E_INVALID_LIMIT');
  });

  it.each([
    [Throttle('logn'), /E_UNKNOWN_LIMITER: @Throttle on Pages.one.*Did you mean 'login'/],
    [Throttle('toString'), /E_UNKNOWN_LIMITER/],
    [Throttle(NaN, '1m'), /E_INVALID_LIMIT: @Throttle on Pages.one has the limit NaN/],
    [Throttle(1, 0), /window of zero/],
    [Throttle(1, 'soon'), /E_INVALID_DURATION/],
    [Throttle(1, '1m', { by: 'email' as never }), /counts by "email"/],
    [Throttle(1, '1m', { by: 'user', beforeGuard: true }), /not known before the guard/],
  ])('stops the boot on a mistake (%#)', async (decorator, message) => {
    await expect(routes([decorator], { limiters: { login: { limit: 1, window: '1m' } } })).rejects.toThrow(message);
  });

  it('refuses wrong options', () => {
    expect(() => ThrottleModule.forRoot({ limiters: { api: { limit: -1, window: 1 } } })).toThrow("The limiter 'api'");
    expect(() => ThrottleModule.forRoot({ ipv6Prefix: 129 })).toThrow('E_INVALID_LIMIT');
  });
});

describe("the client's address", () => {
  it('comes from X-Forwarded-For only through a trusted proxy', async () => {
    const direct = await routes([Throttle(1, '1m')]);
    expect(await direct.statuses('X-Forwarded-For', '192.0.2.1', '192.0.2.2')).toEqual([201, 429]);
    const proxied = await routes([Throttle(1, '1m')], undefined, behindProxy);
    expect(await proxied.statuses('X-Forwarded-For', '192.0.2.1', '192.0.2.2', '192.0.2.9, 192.0.2.1')).toEqual([
      201, 201, 429,
    ]);
  });

  it.each([
    [
      '2001:db8:0:100::',
      [
        '2001:db8::1',
        '2001:0DB8:0000:0000:0000:0000:0000:0001',
        '2001:db8::ffff:1.2.3.4',
        '2001:db8:0:ff::9',
        '[2001:db8::2]:443',
        '2001:db8::3%eth0',
      ],
    ],
    [
      '::ffff:192.0.2.2',
      [
        '192.0.2.1',
        '::ffff:192.0.2.1',
        '::FFFF:c000:201',
        '0:0:0:0:0:ffff:192.0.2.1',
        '64:ff9b::192.0.2.1',
        '192.0.2.1:5000',
      ],
    ],
    ['::2', ['junk', 'other junk', '1.2.3.999']],
  ])('is one bucket however it is spelt, and not that of %s', async (neighbour, [first, ...same]) => {
    const { statuses } = await routes([Throttle(1, '1m')], undefined, behindProxy);
    expect(await statuses('X-Forwarded-For', first!, neighbour, ...same)).toEqual([201, 201, ...same.map(() => 429)]);
  });

  it('is cut to the configured IPv6 prefix', async () => {
    const { statuses } = await routes([Throttle(1, '1m')], { ipv6Prefix: 64 }, behindProxy);
    expect(await statuses('X-Forwarded-For', '2001:db8::1', '2001:db8:0:1::1', '2001:db8:0:1::2')).toEqual([
      201, 201, 429,
    ]);
  });
});

describe('throttle()', () => {
  it('limits plain Express routes, by pattern or scope', async () => {
    const { app, http } = await routes([UseMiddleware(throttle(1, '1m'))], {
      limiters: { api: { limit: 1, window: '1m' } },
    });
    const ok = (_request, response) => response.send('ok');
    app.express.use('/:team', Router().get('/a/:id', throttle(1, '1m'), ok).get('/b', throttle(1, '1m'), ok));
    app.express.use('/c', throttle(1, '1m', { scope: 'c' }), ok).use('/d', throttle(1, '1m', { scope: 'd' }), ok);
    app.express.use('/named', throttle('api'), ok).use('/unknown', throttle('nope'), ok);
    const statuses = [];
    for (const path of ['/x/a/1', '/y/A/2', '/x/b', '/c', '/d', '/c/more', '/named', '/named', '/unknown'])
      statuses.push((await http.get(path)).status);
    expect(statuses).toEqual([200, 429, 200, 200, 200, 429, 200, 429, 500]);
    expect([reported(await http.post('/one/1')), reported(await http.post('/one/2'))]).toEqual(['201 0/1', '429 0/1']);
  });
});

describe('FakeRateLimiter', () => {
  it('records hits and refuses on demand', async () => {
    const fake = new FakeRateLimiter();
    const limiters = { api: { limit: 1, window: '1m' } };
    const { http, statuses } = await routes(
      [Throttle('api')],
      { limiters },
      { overrides: [{ provide: RateLimiter, useValue: fake }] },
    );
    expect(await statuses('A', 'a', 'a')).toEqual([201, 201]);
    fake.refuse('api');
    await http.post('/two').expect(429);
    expect([(await fake.hit('other', 7)).allowed, await fake.availableIn('api', 7)]).toEqual([true, 60]);
    fake.allow();
    await http.post('/one/1').expect(201);
    expect(fake.hits.map((hit) => hit.limiter)).toEqual(['api', 'api', 'api', 'other', 'api']);
  });
});

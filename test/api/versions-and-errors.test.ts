import { describe, expect, it } from '@jest/globals';
import { Controller, ForbiddenException, Get, lazyModule, Module, Param, Urls, ValidationException } from 'postern';
import { ApiModule, Deprecated, mapError, problemDetails, Version } from 'postern/api';
import { boot, serve } from '../support/app.js';

@Controller('things')
class Things {
  @Get(':id') @Version('v2') newer() {
    return 'newer';
  }

  @Get(':thing', { name: 'things.show' }) show() {
    return 'usual';
  }

  @Get('old')
  @Version('v1')
  @Deprecated({ since: '2025-01-01', sunset: '2030-06-30T12:00:00Z', link: 'https://example.com/v2' })
  old() {
    throw new ForbiddenException();
  }

  @Get('always') @Version(false) always() {
    return 'always';
  }
}

const versions = ['v1', 'v2', 'v3'];

describe('versions', () => {
  it.each(['api', 'api/v1'])('are in the path under the prefix %s', async (prefix) => {
    const { http, app } = await serve(
      {
        imports: [ApiModule.forRoot({ name: 'Shop', index: '/api', versioning: { versions } })],
        controllers: [Things],
      },
      { http: { prefix, envelope: true } },
    );
    for (const [version, data] of [
      ['v1', 'usual'],
      ['v2', 'newer'],
      ['v3', 'usual'],
    ])
      expect((await http.get(`/api/${version}/things/1`)).body).toMatchObject({ data, meta: { version } });
    await http.get('/api/v4/things/1').expect(404);
    await http.get(`/${prefix}/things/always`).expect(200);
    expect((await http.get('/api')).body.data).toEqual({ name: 'Shop', versions });
    const urls = await app.make(Urls);
    expect(['things.show', 'v3.things.show'].map((name) => urls.route(name, { thing: 1 }))).toEqual([
      '/api/v1/things/1',
      '/api/v3/things/1',
    ]);
  });

  it('are in the Accept header', async () => {
    const { http } = await serve({
      imports: [ApiModule.forRoot({ versioning: { type: 'accept', versions } })],
      controllers: [Things],
    });
    const get = (accept: string) => http.get('/things/1').set('Accept', accept).expect('Vary', 'Accept');
    await get('*/*').expect('usual');
    await get('application/json; version=3').expect('usual');
    for (const accept of [
      'application/json;version=2',
      'application/json; version="v2"',
      'application/vnd.shop.v2+json',
    ])
      await get(accept).expect('newer');
    expect((await get('application/json; version=9').expect(406)).body.error.details).toEqual({ versions });
    const described = async (query: string) => (await http.get(`/openapi.json${query}`)).body.paths;
    expect(Object.keys(await described(''))).toEqual(['/things/{thing}', '/things/old', '/things/always']);
    expect(Object.keys((await described('?version=v2'))['/things/{id}'].get.responses[200].content)).toEqual([
      'application/json; version=2',
    ]);
    await http.get('/openapi.json?version=v9').expect(404);
  });

  it('leave a controller with its own prefix alone', async () => {
    @Controller({ prefix: false })
    class Pages {
      @Get('about') about() {}
    }
    const { http } = await serve({ imports: [ApiModule.forRoot({ versioning: { versions } })], controllers: [Pages] });
    await http.get('/about').expect(200);
  });

  it('reach a lazy module', async () => {
    @Module({ controllers: [Things] })
    class Later {}
    const lazy = lazyModule(async () => Later, { routes: ['/:version/things', '/things'] });
    const { http } = await serve(
      { imports: [ApiModule.forRoot({ versioning: { versions } }), lazy] },
      { http: { prefix: 'api' } },
    );
    await http.get('/api/v2/things/1').expect('newer');
  });

  it.each([
    [undefined],
    [{ versions: ['v1'] }],
    [{ versions: [] }],
    [{ versions, default: 'v9' }],
    [{ versions: ['1', '2'] }],
  ])('stop the boot with %j', (versioning) =>
    expect(boot({ imports: [ApiModule.forRoot({ versioning })], controllers: [Things] })).rejects.toThrow(
      'E_INVALID_VERSION',
    ),
  );
});

describe('@Deprecated', () => {
  it('sends its dates, with an error too', async () => {
    const { http } = await serve({ imports: [ApiModule.forRoot({ versioning: { versions } })], controllers: [Things] });
    expect((await http.get('/v1/things/old').expect(403)).headers).toMatchObject({
      deprecation: '@1735689600',
      sunset: 'Sun, 30 Jun 2030 12:00:00 GMT',
      link: '<https://example.com/v2>; rel="deprecation"',
    });
  });

  it.each([
    { since: 'soon' },
    { since: new Date(NaN) },
    { since: '2025-01-01', sunset: '2024-01-01' },
    { since: '2025-01-01', link: 'a>\n' },
  ])('stops the boot with %j', async (options) => {
    @Controller()
    class Old {
      @Get() @Deprecated(options) show() {}
    }
    await expect(boot({ controllers: [Old] })).rejects.toThrow('E_INVALID_DEPRECATION');
  });
});

describe('errors', () => {
  class ShopError extends Error {}
  class Closed extends ShopError {}
  class OutOfStock extends ShopError {
    left = 2;
  }
  const THROWN = {
    closed: new Closed('host db-7 is closed'),
    stock: new OutOfStock('Only two are left.'),
    invalid: new ValidationException({ 'items.0.a/b': 'Too few.' }),
    bug: new Error('SELECT secret'),
  };

  @Controller()
  class Failing {
    @Get(':name') fail(@Param('name') name: string) {
      throw THROWN[name];
    }
  }
  const errors = [
    mapError(ShopError, 400),
    mapError(OutOfStock, 409, {
      code: 'E_OUT_OF_STOCK',
      message: ({ message }) => message,
      details: ({ left }) => ({ left }),
    }),
  ];
  const metadata = { imports: [ApiModule.forRoot({ errors })], controllers: [Failing] };

  it('map by the nearest class, and show their message only when told to', async () => {
    const { http } = await serve(metadata);
    expect((await http.get('/closed').expect(400)).body.error).toEqual({
      code: 'E_BAD_REQUEST',
      message: 'Bad Request',
      details: null,
    });
    expect((await http.get('/stock').expect(409)).body.error).toEqual({
      code: 'E_OUT_OF_STOCK',
      message: 'Only two are left.',
      details: { left: 2 },
    });
    expect(() => mapError(Closed, 200)).toThrow('E_INVALID_API_OPTIONS');
  });

  it('can be problem details', async () => {
    const errorFormatter = problemDetails({ typeBase: 'https://example.com/problems/' });
    const { http } = await serve(metadata, {
      http: { errorFormatter },
      env: { NODE_ENV: 'production' },
      logging: { level: 'silent' },
    });
    const { body, headers } = await http.get('/stock').expect(409).expect('Content-Type', 'application/problem+json');
    expect(body).toEqual({
      type: 'https://example.com/problems/out-of-stock',
      title: 'Conflict',
      status: 409,
      detail: 'Only two are left.',
      code: 'E_OUT_OF_STOCK',
      details: { left: 2 },
      request_id: headers['x-request-id'],
    });
    expect((await http.get('/invalid').expect(422)).body.errors).toEqual([
      { pointer: '#/items/0/a~1b', detail: 'Too few.' },
    ]);
    expect((await http.get('/bug').expect(500)).text).not.toContain('secret');
  });
});

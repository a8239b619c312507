import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { connect } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from '@jest/globals';
import {
  ConflictException,
  Controller,
  Envelope,
  Get,
  Header,
  Headers,
  HttpCode,
  Ip,
  NotFoundException,
  Post,
  Req,
  Res,
  stream,
} from 'postern';
import { captureLogs, serve } from '../support/app.js';

let result: (request) => unknown;

@Controller()
class Anything {
  @Get() @Post() @Header('Cache-Control', 'max-age=60') run(@Req() request) {
    return result(request);
  }
  @Get('fast') fast() {
    return result(undefined);
  }
  @Get('bare') @Envelope(false) bare() {
    return { bare: true };
  }
  @Post('gone') @HttpCode(204) gone() {
    return { ignored: true };
  }
  @Get('own') own(@Res() response) {
    setImmediate(() => response.status(202).json({ own: 1n }));
  }
  @Get('padded') padded(@Res() response) {
    response.jsonp({ own: 1n });
  }
  @Get('mixed') mixed(@Res({ passthrough: true }) response, @Headers('X-Name') name: string, @Ip() ip: string) {
    response.status(203).cookie('a', 'b');
    return { name, ip };
  }
}

async function answering(answer: typeof result, options = {}) {
  result = answer;
  return serve({ controllers: [Anything] }, options);
}

describe("a handler's result", () => {
  it.each([
    [{ a: [1] }, '{"a":[1]}', 'application/json; charset=utf-8'],
    [null, 'null', 'application/json; charset=utf-8'],
    [0, '0', 'application/json; charset=utf-8'],
    [{ at: new Date(0) }, '{"at":"1970-01-01T00:00:00.000Z"}', 'application/json; charset=utf-8'],
    ['<b>é</b>', '<b>é</b>', 'text/plain; charset=utf-8'],
    [undefined, '', undefined],
  ])('%j is the body', async (value, body, type) => {
    const { http } = await answering(async () => value);
    for (const path of ['/', '/fast']) {
      const response = await http.get(path).expect(200);
      expect([response.text, response.headers['content-type']]).toEqual([body, type]);
    }
  });

  it('keeps every digit of a big integer, and names a circular value', async () => {
    const loop = { self: undefined };
    loop.self = loop;
    const { http } = await answering((request) => (request.method === 'GET' ? { id: 2n ** 63n } : loop));
    await http.get('/').expect(200, { id: '9223372036854775808' });
    expect((await http.post('/').expect(500)).body.error.code).toBe('E_CIRCULAR_RESPONSE');
  });

  it('gets its status and headers from decorators, or from the response', async () => {
    const { http } = await answering(() => 1);
    await http.post('/').expect(201).expect('Cache-Control', 'max-age=60');
    await http.post('/gone').expect(204, '');
    await http.get('/own').expect(202, { own: '1' });
    await http.get('/padded').expect(200, { own: '1' });
    await http
      .get('/mixed')
      .set('X-Name', 'Ada')
      .expect(203, { name: 'Ada', ip: '127.0.0.1' })
      .expect('Set-Cookie', /a=b/);
  });

  it('is wrapped when the envelope is on', async () => {
    const { http } = await answering(() => 'text', { http: { envelope: true, prefix: 'api/v2' } });
    const { body, headers } = await http.get('/api/v2');
    expect(body).toEqual({ success: true, data: 'text', meta: { request_id: headers['x-request-id'], version: 'v2' } });
    await http.get('/api/v2/bare').expect(200, { bare: true });
  });
});

describe('a stream', () => {
  it('is sent with its type and file name', async () => {
    const { http } = await answering(() => stream(Readable.from(['a,', 'b']), { filename: 'my "list".csv' }));
    await http
      .get('/')
      .expect(200, 'a,b')
      .expect('Content-Type', /text\/csv/)
      .expect('Content-Disposition', /^attachment; filename="my \\"list\\".csv"/);
  });

  it('that cannot open gives a proper error', async () => {
    const { http } = await answering(() => createReadStream('/no/such/file'));
    await http.get('/').expect(500).expect('Content-Type', /json/);
  });

  it('that breaks midway cuts the connection', async () => {
    async function* breaks() {
      yield 'start';
      await new Promise(setImmediate);
      throw new Error('disk');
    }
    const { url } = await answering(() => stream(breaks()));
    await expect(fetch(url).then((response) => response.text())).rejects.toThrow();
  });

  it('is destroyed, with nothing logged, when the client leaves', async () => {
    const source = new PassThrough();
    source.write('first');
    const { entries, logging } = captureLogs();
    const { app, url } = await answering(() => source, { logging });
    await (await fetch(url)).body.cancel();
    await once(source, 'close').catch(() => {});
    await app.close();
    expect([source.destroyed, entries]).toEqual([true, []]);
  });
});

describe('an error', () => {
  const throwing = (error, options = {}) => answering(() => Promise.reject(error), options);

  it('is sent in the envelope, without the headers of a success', async () => {
    const { http } = await throwing(
      new ConflictException('Sold out.', { code: 'E_SOLD_OUT', details: { sku: 1 }, headers: { 'Retry-After': '5' } }),
    );
    const { body, headers } = await http.get('/').expect(409).expect('Retry-After', '5');
    expect(body.error).toEqual({ code: 'E_SOLD_OUT', message: 'Sold out.', details: { sku: 1 } });
    expect(headers['cache-control']).toBeUndefined();
  });

  it.each([
    new Error('SELECT * FROM users'),
    'SELECT',
    undefined,
    Object.assign(new Error('SELECT'), { status: 404, response: {} }),
  ])('that is unexpected (%p) is logged, and shows nothing in production', async (error) => {
    const { entries, logging } = captureLogs();
    const { http } = await throwing(error, { env: { NODE_ENV: 'production' }, logging });
    const { body } = await http.get('/').expect(500);
    expect(body.error).toEqual({ code: 'E_INTERNAL_SERVER_ERROR', message: 'Internal Server Error', details: null });
    expect(entries).toMatchObject([{ level: 'error', request_id: body.meta.request_id }]);
  });

  it('shows its message and stack in development', async () => {
    const { body } = await (
      await throwing(new Error('Oops'), { env: { NODE_ENV: 'development', LOG_LEVEL: 'silent' } })
    ).http.get('/');
    expect(body.error).toMatchObject({ message: 'Oops', details: { stack: expect.arrayContaining(['Error: Oops']) } });
  });

  it('goes through a replaced formatter, which is told what it was about', async () => {
    const errorFormatter = ({ about, status }) =>
      status === 404 ? { errors: { [about.entity]: ['not found'] } } : Promise.reject(new Error('bug'));
    const { http } = await throwing(new NotFoundException('Gone', { about: { entity: 'Article' } }), {
      http: { errorFormatter },
    });
    await http.get('/').expect(404, { errors: { Article: ['not found'] } });
    expect((await http.put('/').expect(500)).body.error.message).toBe('Internal Server Error');
  });

  it('is 400 for broken JSON and 413 past 1 MB', async () => {
    const { http } = await answering((request) => request.body.text.length);
    const ofSize = (bytes) => http.post('/').send({ text: 'x'.repeat(bytes - '{"text":""}'.length) });
    expect((await http.post('/').type('json').send('{"a":').expect(400)).body.success).toBe(false);
    await ofSize(1024 * 1024).expect(201);
    await ofSize(1024 * 1024 + 1)
      .expect(413)
      .expect('X-Request-Id', /./);
  });

  it("has the envelope and a request id even when Node's parser refuses the request", async () => {
    const { server } = await answering(() => 1);
    const socket = connect(server.address().port, '127.0.0.1');
    socket.write('NOT HTTP\r\n\r\n');
    expect(await text(socket)).toMatch(/^HTTP\/1.1 400 [^]*X-Request-Id: [^]*"code":"E_BAD_REQUEST"/);
  });
});

describe('every response', () => {
  it.each(['/', '/fast', '/own', '/missing'])("has a request id and helmet's headers: %s", async (path) => {
    const { headers } = await (await answering(() => 1)).http.get(path);
    expect(headers).toMatchObject({
      'x-content-type-options': 'nosniff',
      'x-request-id': expect.stringMatching(/^[\da-f-]{36}$/),
    });
    expect(headers['content-security-policy']).toContain("default-src 'self'");
    expect(headers['x-powered-by']).toBeUndefined();
  });

  it('keeps a harmless request id from the client and replaces any other', async () => {
    const { http } = await answering(() => 1);
    await http.get('/').set('X-Request-Id', 'edge-42').expect('X-Request-Id', 'edge-42');
    await http
      .get('/')
      .set('X-Request-Id', '<script>')
      .expect('X-Request-Id', /^[\da-f-]{36}$/);
  });

  it("follows helmet's options, computed ones too", async () => {
    const directives = { scriptSrc: [(request) => `'nonce-${request.headers['x-n']}'`] };
    const computed = await answering(() => 1, { http: { helmet: { contentSecurityPolicy: { directives } } } });
    await computed.http
      .get('/fast')
      .set('X-N', 'abc')
      .expect('Content-Security-Policy', /nonce-abc/);
    const off = await answering(() => 1, { http: { helmet: false } });
    expect((await off.http.get('/fast')).headers['x-frame-options']).toBeUndefined();
  });

  it('allows other origins and trusts proxies only by configuration', async () => {
    const ask = ({ http }) =>
      http.get('/mixed').set('Origin', 'https://app.example').set('X-Forwarded-For', '203.0.113.9');
    const closed = await ask(await answering(() => 1));
    expect([closed.headers['access-control-allow-origin'], closed.body.ip]).toEqual([undefined, '127.0.0.1']);
    const configured = await answering(() => 1, {
      http: { cors: { origin: ['https://app.example'] }, trustProxy: 'loopback' },
    });
    const open = await ask(configured);
    expect([open.headers['access-control-allow-origin'], open.body.ip]).toEqual(['https://app.example', '203.0.113.9']);
    await configured.http
      .options('/mixed')
      .set('Origin', 'https://app.example')
      .expect(204)
      .expect('Access-Control-Allow-Methods', /GET/);
  });
});

import { Readable } from 'node:stream';
import { expect, it } from '@jest/globals';
import {
  AuthorizationModule,
  Body,
  Can,
  ConflictException,
  Controller,
  Ctx,
  Delete,
  Gate,
  Guard,
  memoryState,
  Model,
  Post,
  Public,
  RawBody,
  ServiceUnavailableException,
  StateModule,
  UploadedFile,
  type RequestContext,
  type StateStore,
} from 'postern';
import { Idempotent } from 'postern/api';
import { useDatabase } from '../database/setup.js';
import { latch } from '../support/app.js';
import { ENTITIES, Writer } from './fixtures/entities.js';
import { as, headerAuth } from './fixtures/users.js';

const database = useDatabase('memory', ENTITIES);

async function start() {
  const state = { runs: 0, allowed: true, work: async (): Promise<unknown> => undefined, revoked: new Set<string>() };
  const run = async () => ({ run: ++state.runs, extra: await state.work() });

  @Controller()
  @Guard()
  @Idempotent()
  class Orders {
    @Post('shops/:shop/orders')
    @Can('order')
    order(@Ctx() { response }: RequestContext) {
      response.location('/orders/1').cookie('receipt', 'r');
      return run();
    }

    @Post('required') @Idempotent({ required: true, scope: ({ request }) => request.get('X-Tenant') }) required() {
      return run();
    }

    @Post('brief') @Idempotent({ ttl: '1ms' }) brief() {
      return run();
    }

    @Post('open') @Public() open(@Body('count') _count: number) {
      return run();
    }

    @Post('upload') upload(@UploadedFile() _file: UploadedFile) {
      return run();
    }

    @Post('raw') raw(@RawBody() bytes: Buffer) {
      return bytes;
    }

    @Post('stream') async stream() {
      return Readable.from([JSON.stringify(await run())]);
    }

    @Delete('writers/:writer') async destroy(@Model() writer: Writer) {
      await (await served.db.manager()).delete(Writer, writer.id);
      return run();
    }
  }
  const store = (await memoryState()(undefined!)) as StateStore;
  const served = await database.start({
    imports: [
      headerAuth(state.revoked),
      StateModule.forRoot({ store: () => store }),
      AuthorizationModule.forRoot({ knownAbilities: ['order'] }),
    ],
    controllers: [Orders],
    bootstrap: { http: { envelope: true, trustProxy: 'loopback' } },
  });
  (await served.app.make(Gate)).define('order', () => state.allowed);
  const post = (path = '/shops/1/orders', key = 'k', user: number | string = 1) =>
    served.http
      .post(path)
      .set('Idempotency-Key', key)
      .set(user ? as(user) : {});
  return { ...served, state, store, post };
}

it('replays the status, body and own headers of a finished request, but no cookie', async () => {
  const { post } = await start();
  const first = await post()
    .send({ a: 1, b: { c: 2, d: [1, 2] } })
    .expect(201);
  const again = await post(undefined, '"k"').type('json').send('{ "b": {"d":[1,2], "c":2}, "a": 1 }').expect(201);
  expect(again.text).toBe(first.text);
  expect(again.headers).toMatchObject({
    location: '/orders/1',
    'idempotent-replayed': 'true',
    'content-type': first.headers['content-type'],
  });
  expect([first.headers['set-cookie']?.length, again.headers['set-cookie']]).toEqual([1, undefined]);
  expect(again.headers['x-request-id']).not.toBe(first.headers['x-request-id']);
});

it('answers 422 to another body, query, file or bytes', async () => {
  const { post, state } = await start();
  await post()
    .send({ a: [1, 2] })
    .expect(201);
  for (const other of [{ a: [2, 1] }, { a: { 0: 1, 1: 2 } }, {}])
    expect((await post().send(other).expect(422)).body.error.code).toBe('E_IDEMPOTENCY_KEY_REUSED');
  await post('/shops/1/orders?dry=1')
    .send({ a: [1, 2] })
    .expect(422);
  for (const [content, status] of [
    ['one', 201],
    ['one', 201],
    ['two', 422],
  ] as const) {
    await post('/upload').attach('file', Buffer.from(content), 'a.txt').expect(status);
    await post('/raw').type('text').send(content).expect(status);
  }
  expect(state.runs).toBe(2);
});

it('answers 409 while the first is running, and keeps the response of a client that left', async () => {
  const { post, state } = await start();
  const [entered, release] = [latch(), latch()];
  state.work = () => (entered.open(), release.opened);
  const first = post();
  first.end(() => {});
  await entered.opened;
  first.abort();
  expect((await post().expect(409).expect('Retry-After', '1')).body.error.code).toBe('E_IDEMPOTENCY_IN_PROGRESS');
  await post().send({ other: 1 }).expect(422);
  release.open();
  let response;
  do response = await post();
  while (response.status === 409);
  expect(response.body.data).toEqual({ run: 1 });
});

it('answers 400 to a malformed key, and to a missing one where it is required', async () => {
  const { post, http, state } = await start();
  for (const key of ['', '""', '"open', 'a, b', 'x'.repeat(256)]) await post(undefined, key).expect(400);
  expect((await http.post('/required').set(as(1)).expect(400)).body.error.code).toBe('E_IDEMPOTENCY_KEY_MISSING');
  for (let time = 0; time < 2; time++) await http.post('/shops/1/orders').set(as(1)).expect(201);
  expect(state.runs).toBe(2);
});

it('keeps users, classes of users, routes, parameters, scopes and guests apart', async () => {
  const { post } = await start();
  const requests = [
    () => post(),
    () => post(undefined, 'k', 2),
    () => post(undefined, 'k', 'robot:1'),
    () => post('/shops/2/orders'),
    () => post('/required'),
    () => post('/required').set('X-Tenant', 'b'),
    () => post('/open', 'k', 0),
    () => post('/open', 'k', 0).set('X-Forwarded-For', '192.0.2.1'),
    () => post('/open', 'k', 0).set('Cookie', 'session=other'),
  ];
  for (let round = 0; round < 2; round++)
    for (const [index, send] of requests.entries()) expect((await send()).body.data.run).toBe(index + 1);
});

it('gives no replay to a user who has lost the login or the ability', async () => {
  const { post, state } = await start();
  await post().expect(201);
  state.allowed = false;
  await post().expect(403);
  state.revoked.add('1');
  await post().expect(401);
});

it('stores no error, so that the request can be corrected or tried again', async () => {
  const { post, state } = await start();
  await post('/open').send({ count: 'many' }).expect(422);
  for (const [error, status] of [
    [new ConflictException(), 409],
    [new Error('down'), 500],
  ] as const) {
    state.work = () => Promise.reject(error);
    await post('/open').send({ count: 1 }).expect(status);
  }
  state.work = async () => undefined;
  expect((await post('/open').send({ count: 1 }).expect(201)).body.data.run).toBe(3);
});

it('does not run again when the handler succeeded and only its result could not be sent', async () => {
  const { post, state } = await start();
  state.work = async () => ({ later: Promise.reject(new Error('down')) });
  await post().expect(500);
  expect((await post().expect(409)).body.error.code).toBe('E_IDEMPOTENCY_NOT_REPLAYABLE');
  expect(state.runs).toBe(1);
});

it('replays a DELETE whose record is gone, and does not run a streamed response twice', async () => {
  const { post, http, db, state } = await start();
  await (await db.manager()).insert(Writer, { name: 'Ada' });
  const destroy = (key: string) => http.delete('/writers/1').set(as(1)).set('Idempotency-Key', key);
  await destroy('k').expect(200);
  await destroy('k').expect(200).expect('Idempotent-Replayed', 'true');
  await destroy('other').expect(404);

  await post('/stream').expect(201);
  expect((await post('/stream').expect(409)).body.error.code).toMatch(/E_IDEMPOTENCY_(NOT_REPLAYABLE|IN_PROGRESS)/);
  expect(state.runs).toBe(2);
});

it('encrypts what it stores, and forgets it after the ttl', async () => {
  const { post, state, store } = await start();
  const [written, swap] = [[] as string[], store.swap.bind(store)];
  store.swap = (key, expected, next, ttl) => (written.push(key, next!), swap(key, expected, next, ttl));
  state.work = async () => 'top-secret';
  await post('/brief', 'my-key').expect(201);
  expect(written[0]).toMatch(/^idempotency:v1:[\w-]{43}$/);
  expect(Buffer.from(written[1]!.slice(3), 'base64url').toString()).not.toMatch(/top-secret|status|finished/);
  await new Promise((resolve) => setTimeout(resolve, 10));
  expect((await post('/brief', 'my-key')).body.data.run).toBe(2);
});

it('runs nothing while the store is down, and still answers if it fails afterwards', async () => {
  const { post, state, store } = await start();
  const down = () => Promise.reject(new ServiceUnavailableException());
  store.swap = down;
  await post().expect(201);
  store.add = down;
  await post(undefined, 'second').expect(503);
  expect(state.runs).toBe(1);
});

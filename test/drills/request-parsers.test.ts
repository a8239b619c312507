import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { AuthModule, bootstrap, jwtGuard, Module, type Application } from 'postern';
import { ApiModule } from 'postern/api';
import { BroadcastModule, publicChannel } from 'postern/broadcast';
import { DatabaseModule, entityUsers } from 'postern/database';
import { SessionModule } from 'postern/session';
import { io } from 'socket.io-client';
import { must, PATIENCE, send, type Call } from './client.js';
import { EchoController, Item } from './fixtures/echo.js';
import { asForm, asHeader, asJson, damaged, encoded, oddContent, oddPairs, oddText, oddUrlPart } from './odd-input.js';
import { oddValue, seeded, typed } from './odd-input.js';

const DEPTH = 4;

@Module({
  imports: [
    DatabaseModule.forRoot({
      connections: { main: { type: 'better-sqlite3', database: ':memory:', entities: [Item], synchronize: true } },
    }),
    AuthModule.forRoot({ guards: { api: jwtGuard({ users: entityUsers(Item) }) } }),
    SessionModule.forRoot(),
    ApiModule.forRoot({ versioning: { type: 'accept', versions: ['v1', 'v2'] } }),
    BroadcastModule.forRoot({ channels: [publicChannel('rooms.:room')], limits: { messages: 100_000 } }),
  ],
  controllers: [EchoController],
})
class EchoModule {}

const builtIns = () => [Object, Object.prototype, Array.prototype, Function.prototype].map(Reflect.ownKeys);
let app: Application;
let pristine: unknown;
let given: { access_token: string; link: string; cookie: string };

beforeAll(async () => {
  app = await bootstrap(EchoModule, {
    envFile: false,
    env: { APP_KEY: 'Zk3v9Qw1Lx7Tn5Rb2Yc8Hd4Jf6Mg0PsAeUiOoKq' },
    http: { shutdownSignals: [], limits: { depth: DEPTH } },
  });
  await app.listen(0, '127.0.0.1');
  const { text, headers } = await must(app.url!, 'GET /credentials');
  const cookie = headers['set-cookie']!.find((line) => line.startsWith('flavour='))!.split(';')[0];
  given = { ...JSON.parse(text), cookie };
  pristine = builtIns();
});
afterEach(() => expect(builtIns()).toEqual(pristine));
afterAll(() => app.close());

async function ask(line: string, call?: Call) {
  const answer = await send(app.url!, line, call);
  expect(answer.status).toBeLessThan(500);
  const isJson = answer.text && answer.headers['content-type']?.includes('json');
  return { ...answer, json: isJson ? JSON.parse(answer.text) : undefined };
}

function forAll<T>(input: fc.Arbitrary<T>, check: (value: T) => Promise<unknown>) {
  return fc.assert(
    fc.asyncProperty(input, async (value) => void (await check(value))),
    { ...seeded(80), endOnFailure: true },
  );
}

const nearHeader = (...valid: string[]) => fc.oneof(damaged(...valid), oddText).map(asHeader);
const storable = fc.string({ unit: 'grapheme' }).map((text) => `<${text}>`);

function depthOf(value: unknown): number {
  return typeof value === 'object' && value ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;
}

it('measures the depth of JSON as parsing does, whatever its strings hold', () => {
  const text = fc.string({ unit: fc.constantFrom(...'[]{}",:\\a') });
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 6, depthSize: 'xlarge' },
      text,
      fc.array(tie('tree'), { maxLength: 2 }),
      fc.dictionary(text, tie('tree'), { maxKeys: 2, noNullPrototype: true }),
    ),
  }));
  return forAll(tree, async (value) => {
    const { code, json } = await ask('POST /body', asJson({ value }));
    if (depthOf({ value }) > DEPTH) expect(code).toBe('E_TOO_DEEP');
    else expect(json.body).toEqual({ value });
  });
});

it('reads or refuses any JSON, form or multipart body, and drops __proto__', () =>
  forAll(oddContent({ name: 'Ada', tags: ['a'] }), async (content) => {
    expect((await ask('POST /body', content)).text).not.toContain('"__proto__":');
  }));

it('reads or refuses any bytes in any charset', () => {
  const type = nearHeader('application/json; charset=utf-16', 'application/x-www-form-urlencoded; charset="latin1"');
  const bytes = fc.oneof(
    fc.uint8Array(),
    damaged('{"a":"b"}').map((text) => Buffer.from(text, 'utf16le')),
  );
  return forAll(fc.tuple(type, bytes), ([header, body]) => ask('POST /body', typed(header, Buffer.from(body))));
});

it('gives back any text from a path, a query string and a form', () =>
  forAll(storable, async (text) => {
    const pairs = new URLSearchParams({ 'a[b][]': text }).toString();
    expect((await ask(`GET /path/${encoded(text)}`)).json.value).toBe(text);
    expect((await ask(`GET /query?${pairs}`)).json.query).toEqual({ a: { b: [text] } });
    expect((await ask('POST /body', asForm(pairs))).json.body).toEqual({ a: { b: [text] } });
  }));

it('reads or refuses any path and query string, and drops __proto__', () =>
  forAll(fc.tuple(oddUrlPart, oddPairs(['a', 'b'])), async ([part, pairs]) => {
    await ask(`GET /path/${part}`);
    expect((await ask(`GET /query?${pairs}`)).text).not.toContain('"__proto__":');
  }));

it('reads every ISO date, and takes nothing else for one', () => {
  const date = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  const odd = fc.oneof(damaged('2024-02-29T23:59:59.999+01:00', '2023-02-28'), oddValue);
  return forAll(fc.tuple(date, odd), async ([valid, at]) => {
    expect((await ask('POST /date', asJson({ at: valid }))).json.time).toBe(valid.getTime());
    const { status, json } = await ask('POST /date', asJson({ at }));
    if (status === 201)
      expect([at, json.time]).toEqual([expect.stringMatching(/^\s*\d{4}-\d\d-\d\d/), expect.any(Number)]);
  });
});

it('follows no cursor but its own, and reads or refuses any list query', async () => {
  const cursor: string = (await ask('GET /items?cursor=')).json.meta.next_cursor;
  expect((await ask(`GET /items?cursor=${cursor}`)).data).toEqual([{ id: 3 }]);
  await forAll(
    fc.tuple(damaged(cursor), oddPairs(['id', 'name', 'sort', 'page', 'per_page'])),
    async ([odd, pairs]) => {
      expect((await ask(`GET /items?cursor=${encoded(odd)}`)).status).toBe(odd === cursor ? 200 : 422);
      await ask(`GET /items?${pairs}`);
    },
  );
});

it('replays for any idempotency key that it accepts', () =>
  forAll(nearHeader('"a \\"key\\""', 'a-key'), async (key) => {
    const write = () => ask('POST /once', { headers: { 'idempotency-key': key } });
    const [first, second] = [await write(), await write()];
    if (first.status === 201) expect(second.json).toEqual(first.json);
    else expect(first.code).toBe('E_IDEMPOTENCY_KEY_INVALID');
  }));

it('finds its ETag in any list, and only where it is', async () => {
  const etag = (await ask('GET /tagged')).headers.etag!;
  const statusFor = async (list: string) => (await ask('GET /tagged', { headers: { 'if-none-match': list } })).status;
  await forAll(nearHeader(etag, `"a", W/${etag}`), async (list) => {
    expect(await statusFor(`"a" ,W/${etag}, ${list}`)).toBe(304);
    if (!list.includes(etag) && list.trim() !== '*') expect(await statusFor(list)).toBe(200);
  });
});

it('serves a known version or 406 for any Accept header', () =>
  forAll(nearHeader('application/json; version=2', 'application/vnd.echo.v2+json'), async (accept) => {
    const { status, json } = await ask('GET /version', { headers: { accept } });
    expect([200, 406]).toContain(status);
    if (json?.version === 2) expect(accept).toMatch(/(v|version="?)2/i);
  }));

it('admits no Authorization header that lacks the whole token', () =>
  forAll(nearHeader(`Bearer ${given.access_token}`), async (authorization) => {
    const intact = new RegExp(`^ *bearer +${given.access_token} *$`, 'i').test(authorization);
    expect((await ask('GET /guarded', { headers: { authorization } })).status).toBe(intact ? 200 : 401);
  }));

it('finds its cookie before any others, and takes a changed one for absent', () =>
  forAll(nearHeader(given.cookie), async (odd) => {
    const read = async (cookie: string) => (await ask('GET /cookie', { headers: { cookie } })).json.flavour;
    expect(await read(`${given.cookie}; ${odd}`)).toBe('plain');
    if (!odd.includes(given.cookie.split('=')[1])) expect(await read(odd)).toBeNull();
  }));

it('accepts no changed signed URL', () =>
  forAll(damaged(given.link.split('?')[1]), async (query) => {
    const link = `/signed?${query.replace(/[^!-~]|#/g, '')}`;
    expect((await ask(`GET ${link}`)).status).toBe(link === given.link ? 200 : 403);
  }));

it('never goes back to another site, whatever the Referer', () =>
  forAll(nearHeader(`${app.url}/a?b`, '/a', '/.//other.test', '/\\other.test'), async (referer) => {
    const { location } = (await ask('GET /back', { headers: { referer } })).headers;
    expect(new URL(location!, app.url).origin).toBe(app.url);
  }));

it('subscribes a socket to well-formed channel names alone', async () => {
  const socket = io(app.url!, { transports: ['websocket'], timeout: PATIENCE });
  await forAll(fc.oneof(damaged('rooms.hall'), oddValue), async (name) => {
    const { success, error } = await socket.timeout(PATIENCE).emitWithAck('subscribe', name);
    expect(success).toBe(typeof name === 'string' && /^rooms\.[\w-]{1,100}$/.test(name));
    expect(error?.code ?? '').not.toMatch(/INTERNAL/);
    if (success) await socket.timeout(PATIENCE).emitWithAck('unsubscribe', name);
  }).finally(() => socket.close());
});

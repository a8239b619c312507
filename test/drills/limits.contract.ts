import { beforeAll, describe, expect, it } from '@jest/globals';
import { gzipSync } from 'node:zlib';
import type { BlogProcess } from './blog-process.js';
import { inParallel, send, type Call } from './client.js';
import { LONG, type Deployment, type Member } from './deployment.js';
import { asForm, asJson, asMultipart, GIF, typed } from './odd-input.js';

const MB = 2 ** 20;
const json = (text: string) => typed('application/json', text);
const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));
const pairs = (count: number) => times(count, (index) => `k${index}=`).join('&');
const file = (size: number) => ({ name: 'cover', filename: 'a.gif', value: Buffer.concat([GIF], size) });

/** Half a megabyte that unpacks to twice the heap. */
function bomb() {
  const member = gzipSync(Buffer.alloc(8 * MB, ' '));
  const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' };
  return { headers, body: Buffer.concat(times(64, () => member)) };
}

const STORE = 'POST /api/v1/posts';
const COVER = 'PUT /api/v1/posts/:post/cover';
const LIST = 'GET /api/v1/posts';

const CASES: [what: string, line: string, call: () => Call, status: number, code?: string][] = [
  ['a body one byte too large', STORE, () => json(' '.repeat(MB + 1)), 413, 'E_PAYLOAD_TOO_LARGE'],
  ['a body that unpacks to 512 MB', STORE, bomb, 413, 'E_PAYLOAD_TOO_LARGE'],
  ['JSON one level too deep', STORE, () => json('['.repeat(33) + ']'.repeat(33)), 400, 'E_TOO_DEEP'],
  ['a megabyte of brackets', STORE, () => json('['.repeat(MB)), 400, 'E_TOO_DEEP'],
  ['an array one item too long', STORE, () => asJson({ tags: times(1001, String) }), 400, 'E_ARRAY_TOO_LONG'],
  ['an array of 300,000 objects', STORE, () => asJson(times(300_000, () => ({}))), 400, 'E_ARRAY_TOO_LONG'],
  ['an object with too many keys', STORE, () => asJson({ ...times(1001, String) }), 400, 'E_TOO_MANY_PARAMETERS'],
  ['a form with 100,000 fields', STORE, () => asForm(pairs(100_000)), 400, 'E_TOO_MANY_PARAMETERS'],
  ['a form 300,000 levels deep', STORE, () => asForm(`a${'[a]'.repeat(300_000)}=1`), 400, 'E_TOO_DEEP'],
  ['a form with a vast index', STORE, () => asForm('tags[4294967294]=a'), 422],
  [
    'too many parts',
    COVER,
    () => asMultipart(times(5000, (n) => ({ name: `k${n}`, value: '' }))),
    400,
    'E_TOO_MANY_PARAMETERS',
  ],
  [
    'a text part that is too large',
    COVER,
    () => asMultipart([{ name: 'a', value: 'a'.repeat(MB + 1) }]),
    413,
    'E_PAYLOAD_TOO_LARGE',
  ],
  ['a file one byte too large', COVER, () => asMultipart([file(5_000_001)]), 422],
  ['too many files', COVER, () => asMultipart(times(21, () => file(100))), 422],
  ['a query with too many parameters', `${LIST}?${pairs(1001)}`, () => ({}), 400, 'E_TOO_MANY_PARAMETERS'],
  ['a query that is too deep', `GET /?page${'[a]'.repeat(33)}=1`, () => ({}), 400, 'E_TOO_DEEP'],
  ['too many values of a filter', `${LIST}?${'tag=a&'.repeat(101)}`, () => ({}), 422],
  ['a page that is too large', `${LIST}?per_page=101`, () => ({}), 422],
  ['a page number that is too high', `${LIST}?page=1000001`, () => ({}), 422],
  ['headers that are too large', LIST, () => ({ headers: { cookie: 'a'.repeat(17_000) } }), 431],
  [
    'an idempotency key that is too long',
    STORE,
    () => ({ headers: { 'idempotency-key': 'k'.repeat(256) }, json: { title: 'Hello', body: 'b'.repeat(20) } }),
    400,
    'E_IDEMPOTENCY_KEY_INVALID',
  ],
  [
    'a megabyte as a mail address',
    'POST /api/v1/auth/register',
    () => asJson({ email: `${'a.'.repeat(500_000)}@` }),
    422,
  ],
  ['a megabyte as a token', 'POST /api/v1/auth/refresh', () => asJson({ refresh_token: '.'.repeat(1_000_000) }), 401],
];

export function limitsContract(blog: Deployment, server: () => BlogProcess) {
  describe('with a heap of 256 MB', () => {
    let member: Member;
    beforeAll(async () => void (member = await blog.register(server().url)), LONG);

    it.each(CASES.map(([what, line, call, status, code]) => ({ what, line, call, status, code })))(
      'refuses $what, four at once',
      async ({ line, call, status, code }) => {
        const content = call();
        const headers = { ...member.headers, accept: 'application/json', connection: 'keep-alive', ...content.headers };
        const target = line.replace(':post', String(member.post));
        for (const answer of await inParallel(4, 4, () => send(server().url, target, { ...content, headers }))) {
          expect(answer.status).toBe(status);
          if (code) expect(answer.code).toBe(code);
        }
        expect((await send(server().url, 'GET /api/v1/me', { headers: member.headers })).status).toBe(200);
      },
    );

    it(
      'survives the most objects that the limits let through',
      async () => {
        const call = asJson({ tags: times(340, () => times(1000, () => ({}))) });
        const headers = { ...member.headers, ...call.headers };
        const answers = await inParallel(8, 8, () => send(server().url, STORE, { ...call, headers }));
        expect(answers.map(({ status }) => status)).toEqual(times(8, () => 422));
      },
      LONG,
    );
  });
}

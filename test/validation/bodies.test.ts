import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import express from 'express';
import fc from 'fast-check';
import { currentRequest, type HttpOptions } from 'postern';
import { parseJson } from '../../src/http/body/json-body.js';
import { resolveLimits } from '../../src/http/body/limits.js';
import { captureLogs } from '../support/app.js';
import { echo } from './echo.js';
import { startRequest, until } from './raw-request.js';

const JSON_TYPE = { 'content-type': 'application/json' };
const FORM_TYPE = 'application/x-www-form-urlencoded';

async function start(limits?: HttpOptions['limits']) {
  const served = await echo(Object, {}, { http: { limits } });
  const send = async (body: Buffer | string, type = 'application/json', encoding = 'identity') => {
    const headers = { 'content-type': type, 'content-encoding': encoding };
    const response = await fetch(served.url, { method: 'POST', body, headers });
    return { status: response.status, body: (await response.json()) as Record<string, never> };
  };
  return { ...served, send };
}

const refusal = ({ status, body }) => [status, body.error?.code, body.error?.details?.limit];

describe('ordinary input', () => {
  const note = { text: 'Grüße, 世界, مرحبا 😀' };
  const text = JSON.stringify(note);
  const wide = (source: string) => Buffer.from(source, 'utf16le');

  it('is read with a byte-order mark, in UTF-16, as +json and compressed', async () => {
    const { send } = await start();
    const forms: [Buffer | string, string?, string?][] = [
      [`\ufeff${text}`],
      [`\ufeff${text}`, 'application/json; charset=iso-8859-1'],
      [wide(`\ufeff${text}`)],
      [wide(`\ufeff${text}`).swap16(), 'application/json; charset=utf-16'],
      [wide(text)],
      [wide(text).swap16()],
      [text, 'Application/JSON; Charset="UTF-8"'],
      [text, 'application/merge-patch+json'],
      [gzipSync(text), undefined, 'gzip'],
      [deflateSync(text), undefined, 'deflate'],
      [brotliCompressSync(text), undefined, 'br'],
      [`\ufefftext=${encodeURIComponent(note.text)}`, FORM_TYPE],
      [gzipSync(`text=${note.text}`), FORM_TYPE, 'gzip'],
    ];
    for (const form of forms) expect(await send(...form)).toEqual({ status: 201, body: note });
  });

  it('is read in the charset that it declares', async () => {
    const { send } = await start();
    const bytes = (source: string) => Buffer.from(source, 'latin1');
    expect((await send(bytes('["\xe9\x80"]'), 'application/json; charset=windows-1252')).body).toEqual(['é€']);
    expect((await send(bytes('["\x93\xfa\x96\x7b"]'), 'application/json; charset=Shift_JIS')).body).toEqual(['日本']);
    expect((await send('a=caf%E9&b=100%', `${FORM_TYPE}; charset=ISO-8859-1`)).body).toEqual({ a: 'café', b: '100%' });
  });

  it('names the cause when it cannot be read', async () => {
    const { send, http } = await start();
    const code = async (...form: Parameters<typeof send>) => refusal(await send(...form)).slice(0, 2);
    expect(await code(Buffer.from('["caf\xe9"]', 'latin1'))).toEqual([400, 'E_INVALID_ENCODING']);
    expect(await code('a=caf%E9', FORM_TYPE)).toEqual([400, 'E_INVALID_ENCODING']);
    expect(await code(text, 'application/json; charset=klingon')).toEqual([415, 'E_UNSUPPORTED_CHARSET']);
    expect(await code(Buffer.from('{\0\0\0}\0\0\0'))).toEqual([415, 'E_UNSUPPORTED_CHARSET']);
    expect(await code(text, undefined, 'gzip')).toEqual([400, 'E_INVALID_COMPRESSION']);
    expect(await code(gzipSync(text).subarray(0, 20), undefined, 'gzip')).toEqual([400, 'E_INVALID_COMPRESSION']);
    expect(await code(text, undefined, 'compress')).toEqual([415, 'E_UNSUPPORTED_ENCODING']);
    expect((await send('{\n "password": "hunter2",\n}')).body.error).toMatchObject({
      code: 'E_INVALID_JSON',
      message: 'The body is not valid JSON (line 3, column 1).',
    });
    expect((await http.get('/?q=%E9').expect(400)).body.error.message).toContain('query string is not valid UTF-8');
  });

  it('nests a form without losing a value', async () => {
    const { form } = await start();
    await form('a=1&a=2&b[]=1&b[]=2&c[x][0]=1&d[7]=1&e=1&e[k]=2&f[=1&g').expect(201, {
      a: ['1', '2'],
      b: ['1', '2'],
      c: { x: ['1'] },
      d: { 7: '1' },
      e: { 0: '1', k: '2' },
      'f[': '1',
      g: '',
    });
  });
});

describe('limits', () => {
  const list = (length: number) => JSON.stringify(Array(length).fill(0));
  const pairs = (length: number, name = (index: number) => `k${index}`) =>
    Array.from({ length }, (_, index) => `${name(index)}=1`).join('&');

  it('have defaults, and a refusal names the limit', async () => {
    const { send, http } = await start();
    const deep = await send('['.repeat(15_000) + ']'.repeat(15_000));
    expect(deep).toMatchObject({
      status: 400,
      body: { error: { message: 'The body is over the depth limit of 32 levels.' } },
    });
    expect(refusal(await send(`"${'x'.repeat(2 ** 20)}"`))).toEqual([413, 'E_PAYLOAD_TOO_LARGE', 'body_size']);
    expect(refusal(await send(list(1001)))).toEqual([400, 'E_ARRAY_TOO_LONG', 'array_length']);
    expect((await send(list(1000))).body).toHaveLength(1000);
    expect(Object.keys((await http.get(`/?${pairs(1000)}`)).body)).toHaveLength(1000);
    expect(refusal(await http.get(`/nowhere?${pairs(1001)}`))).toEqual([
      400,
      'E_TOO_MANY_PARAMETERS',
      'parameter_count',
    ]);
  });

  it('are exact, and the same for JSON, forms and query strings', async () => {
    const { post, form, http } = await start({ depth: 3, arrayLength: 4, parameterCount: 6 });
    const keys = (length: number) => Object.fromEntries(new URLSearchParams(pairs(length)));
    const cases = [
      ['depth', { a: { b: [1] } }, { a: { b: [[1]] } }, 'a[b][]=1', 'a[b][][]=1'],
      ['array_length', { a: [1, 1, 1, 1] }, { a: [1, 1, 1, 1, 1] }, pairs(4, () => 'a'), pairs(5, () => 'a')],
      ['parameter_count', keys(6), keys(7), pairs(6), pairs(7)],
    ] as const;
    for (const [limit, fits, over, fitsText, overText] of cases) {
      const accepted = [await post(fits), await form(fitsText), await http.get(`/?${fitsText}`)];
      expect(accepted.map(({ status }) => status)).toEqual([201, 201, 200]);
      const refused = [await post(over), await form(overText), await http.get(`/?${overText}`)];
      expect(refused.map(({ body }) => body.error.details.limit)).toEqual([limit, limit, limit]);
    }
  });

  it('count brackets and commas only outside strings', () => {
    const depthOf = (value: unknown): number =>
      typeof value === 'object' && value !== null ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;
    const tricky = fc.string({ unit: fc.constantFrom('\\', '"', '[', '{', ',', ']') });
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 5 },
        tricky,
        fc.array(tie('value'), { maxLength: 3 }),
        fc.dictionary(tricky, tie('value'), { maxKeys: 3 }),
      ),
    }));
    const limits = resolveLimits({ depth: 2, arrayLength: 3, parameterCount: 3 });
    const property = fc.property(value, (input) => {
      const parse = () => parseJson(Buffer.from(JSON.stringify(input)), undefined, limits);
      if (depthOf(input) > 2) expect(parse).toThrow('depth limit');
      else expect(JSON.stringify(parse())).toBe(JSON.stringify(input));
    });
    fc.assert(property, { seed: 7, numRuns: 300 });
  });

  it('count the size after decompression, and refuse before the body has ended', async () => {
    const { send, url } = await start({ bodySize: 2000 });
    expect(refusal(await send(gzipSync(' '.repeat(1_000_000)), undefined, 'gzip'))[0]).toBe(413);
    const { client, response } = startRequest(url, JSON_TYPE);
    client.write(' '.repeat(2001));
    expect((await response).status).toBe(413);
    client.destroy();
  });

  it('apply to a body that an Express parser has read', async () => {
    const { app, post } = await start({ depth: 2, bodySize: 100 });
    app.express.use(express.json({ reviver: (_key, value) => (value === 1 ? 'one' : value) }));
    await post({ a: 1 }).expect(201, { a: 'one' });
    expect(refusal(await post({ a: { b: {} } }))[2]).toBe('depth');
    expect(refusal(await post({ a: 'x'.repeat(100) }))[2]).toBe('body_size');
  });

  it('stop the boot when one is not a number', async () => {
    await expect(start({ bodySize: '1mb' as never })).rejects.toMatchObject({ code: 'E_INVALID_LIMIT' });
  });
});

it('ends a request whose client leaves in the middle of the body, and logs no error', async () => {
  const { entries, logging } = captureLogs();
  const { app, url, seen } = await echo(Object, {}, { logging });
  let [started, ended] = [0, 0];
  app.express.use((_request, _response, next) => {
    started++;
    currentRequest().defer(() => ended++);
    next();
  });
  const { client } = startRequest(url, JSON_TYPE);
  client.write('{"a":');
  await until(() => started === 1);
  client.destroy();
  await until(() => ended === 1);
  expect(seen).toEqual([]);
  expect(entries.filter((entry) => entry.err)).toEqual([]);
});

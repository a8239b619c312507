import { gzipSync } from 'node:zlib';
import fc from 'fast-check';

export const EFFORT = Number(process.env.DRILL_EFFORT ?? 1);

/** `DRILL_SEED` and `DRILL_EFFORT`, which multiplies the number of runs, let a longer search look elsewhere. */
export function seeded(runs: number, offset = 0) {
  return { seed: Number(process.env.DRILL_SEED ?? 12) + offset, numRuns: runs * EFFORT };
}

const NAMES = ['__proto__', 'constructor', 'prototype', 'toString', 'valueOf', 'hasOwnProperty', 'length', 'then'];

const NUMBERS = ['0', '-0', '-1', '1', '01', '1.5', '1e3', '1e999', 'NaN', '0x10', '2147483648', '9'.repeat(19), '٣'];

const DATES = ['0000-00-00', '0000-01-01T00:00:00Z', '2023-02-30', '9999-12-31T23:59:59-23:59', '+275760-09-13'];

const MARKS = ['', ' ', '\0', '\r\n', '\ud800', '\u202e', '😀', 'İ', '%', '%00', '%ff', '%_\\', "'", '"', ':id', '$1'];

const PHRASES = ['null', 'true', '[]', '{}', '..', '../..', '//', '/\\', '<b>', 'a@b', '*', ',', 'a'.repeat(300)];

const piece = fc.constantFrom(...NAMES, ...NUMBERS, ...DATES, ...MARKS, ...PHRASES);

export const oddText = fc.oneof(
  { arbitrary: piece, weight: 3 },
  fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join('')),
  fc.string({ unit: 'binary' }),
  fc.string(),
);

/** `valid` with a part cut out or replaced, which gets further into a parser than noise does. */
export function damaged(...valid: string[]) {
  return fc.tuple(fc.constantFrom(...valid), fc.nat(), fc.nat(3), oddText).map(([text, place, cut, insert]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + insert + text.slice(at + cut);
  });
}

export const oddKey = fc.oneof(fc.constantFrom(...NAMES, 'polluted'), oddText);

// Object.fromEntries makes `__proto__` an own key, so that it is sent.
export const oddValue: fc.Arbitrary<unknown> = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: oddText, weight: 4 },
    fc.constantFrom(null, true, false, 0, -1, 0.5, 2 ** 31, 2 ** 53, 1e308),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.array(fc.tuple(oddKey, tie('value')), { maxLength: 3 }).map(Object.fromEntries),
  ),
})).value;

/** What Node's client agrees to put in a header, as UTF-8 bytes. */
export function asHeader(text: string) {
  return Buffer.from(text.replace(/\p{Cc}/gu, '')).toString('latin1');
}

export const encoded = (text: string) => encodeURIComponent(Buffer.from(text).toString());

/** For a path or query: mostly encoded, and otherwise with its percent signs and delimiters left bare. */
export const oddUrlPart = fc.oneof(
  { arbitrary: oddText.map(encoded), weight: 3 },
  oddText.map((text) => text.replace(/[^!-~]/g, '')),
);

const brackets = fc.array(fc.oneof(fc.constantFrom('', '0', '1', '999999999', 'polluted', ...NAMES), oddUrlPart), {
  maxLength: 3,
});

/** A query string or form that uses `names`, among others. */
export function oddPairs(names: string[]) {
  const name = fc.oneof({ arbitrary: fc.constantFrom(...names), weight: 4 }, oddKey.map(encoded));
  const nested = fc.tuple(name, brackets).map(([first, rest]) => first + rest.map((key) => `[${key}]`).join(''));
  const pair = fc.tuple(fc.oneof(name, nested), oddUrlPart).map((parts) => parts.join('='));
  return fc.array(pair, { minLength: 1, maxLength: 3 }).map((pairs) => pairs.join('&'));
}

const HEADERS = {
  accept: ['application/json; version=1', 'text/html;q=0.9,*/*', 'application/vnd.blog.v1+json'],
  'accept-encoding': ['gzip, br;q=0.5'],
  'content-encoding': ['gzip', 'br', 'deflate'],
  'content-type': ['application/json; charset=utf-16', 'multipart/form-data; boundary=b', 'text/plain'],
  host: ['127.0.0.1:80', '[::1]'],
  'idempotency-key': ['"key"', 'key'],
  'if-match': ['"a", W/"b"', '*'],
  'if-modified-since': ['Wed, 21 Oct 2015 07:28:00 GMT'],
  'if-none-match': ['"a", W/"b"', '*'],
  'if-unmodified-since': ['Wed, 21 Oct 2015 07:28:00 GMT'],
  origin: ['http://127.0.0.1', 'null'],
  range: ['bytes=0-1,5-'],
  referer: ['http://127.0.0.1/posts?page=1', '/posts'],
  'sec-fetch-site': ['cross-site'],
  'user-agent': ['Mozilla/5.0 (X11; Linux x86_64) Firefox/140.0'],
  'x-csrf-token': ['A'.repeat(86)],
  'x-forwarded-for': ['127.0.0.1, ::1'],
  'x-http-method-override': ['DELETE'],
  'x-request-id': ['0b0e7a52-6c1c-4a0b-9d55-3f1f4f5b8a11'],
  'x-requested-with': ['XMLHttpRequest'],
};

const oddHeader = fc.oneof(
  ...Object.entries(HEADERS).map(([name, valid]) =>
    fc.oneof(fc.constantFrom(...valid), damaged(...valid), oddText).map((value) => [name, asHeader(value)] as const),
  ),
);

export const oddHeaders = fc.array(oddHeader, { minLength: 1, maxLength: 4 }).map(Object.fromEntries);

export interface Content {
  headers: Record<string, string>;
  body: string | Buffer;
}

export const typed = (type: string, body: string | Buffer): Content => ({ headers: { 'content-type': type }, body });
export const asJson = (value: unknown) => typed('application/json', JSON.stringify(value));
export const asForm = (body: string) => typed('application/x-www-form-urlencoded', body);

export function gzipped({ headers, body }: Content): Content {
  return { headers: { ...headers, 'content-encoding': 'gzip' }, body: gzipSync(body) };
}

export function asMultipart(parts: { name: string; filename?: string; value: string | Buffer }[]) {
  const chunks = parts.flatMap(({ name, filename, value }) => [
    `--b\r\nContent-Disposition: form-data; name="${name}"${filename === undefined ? '' : `; filename="${filename}"`}\r\n\r\n`,
    value,
    '\r\n',
  ]);
  const body = Buffer.concat([...chunks, '--b--\r\n'].map((chunk) => Buffer.from(chunk)));
  return typed('multipart/form-data; boundary=b', body);
}

export const GIF = Buffer.from('GIF89a\x01\0\x01\0\0\0\0;', 'latin1');

/** A body in each format. Most are `valid` but for one field, so that they reach the handler and the database. */
export function oddContent(valid: Record<string, unknown>) {
  const names = Object.keys(valid).length > 0 ? Object.keys(valid) : ['name'];
  const name = fc.constantFrom(...names);
  const nearMiss = name.chain((field) => {
    const text = damaged(String(valid[field]));
    const value = fc.oneof(Array.isArray(valid[field]) ? text.map((item) => [item]) : text, oddValue);
    return value.map((odd) => ({ ...valid, [field]: odd }));
  });
  const fields = Object.entries(valid).map(([key, value]) => ({ name: key, value: String(value) }));
  const form = fields.map((field) => `${field.name}=${encoded(field.value)}&`).join('');
  const part = fc.record({
    name: fc.oneof(name, fc.constant('cover'), oddKey),
    filename: fc.option(oddText, { nil: undefined }),
    value: fc.oneof(oddText, fc.constant(GIF)),
  });
  const whole = fc.oneof(
    fc.tuple(oddKey, oddValue).map(([key, value]) => asJson({ ...valid, [key]: value })),
    oddValue.map(asJson),
    oddPairs([...names, '_method', '_token']).map((pairs) => asForm(form + pairs)),
    fc.array(part, { maxLength: 2 }).map((parts) => asMultipart([...fields, ...parts])),
  );
  const truncated = fc
    .tuple(fc.oneof(whole, whole.map(gzipped)), fc.nat())
    .map(([{ headers, body }, place]) => ({ headers, body: Buffer.from(body).subarray(0, place % (body.length + 1)) }));
  return fc.oneof({ arbitrary: nearMiss.map(asJson), weight: 4 }, { arbitrary: whole, weight: 3 }, truncated);
}

import './fake-date.js';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import Sqlite from 'better-sqlite3';
import { TOTP } from 'otpauth';
import { Encrypter, Hasher, Signer } from 'postern';
import { Cache } from 'postern/cache';
import { Migrator } from 'postern/database';
import { bearer, must, send, until } from '../drills/client.js';
import { ROOT } from '../support/package.js';
import { FIRST_POST, openSampleApp, PASSWORD, Received, RICH_VALUE, TEXT } from './sample-app.js';

afterAll(() => void jest.useRealTimers());

const SAMPLES = join(ROOT, 'test/formats/samples');

describe.each(readdirSync(SAMPLES))('what %s has stored', (version) => {
  const read = (name: string) => readFileSync(join(SAMPLES, version, name), 'utf8');
  const sample = JSON.parse(read('values.json'));
  const headers = bearer(sample.access_token);
  let opened: Awaited<ReturnType<typeof openSampleApp>>;
  let folder: string;

  const get = (path: string, own: Record<string, string> = headers) =>
    send(opened.url, `GET ${path}`, { headers: own });
  const post = (path: string, json: object, own = {}) => send(opened.url, `POST ${path}`, { json, headers: own });
  const cookies = (pattern: RegExp) => {
    const pairs = Object.entries(sample.cookies).filter(([name]) => pattern.test(name));
    expect(pairs).toHaveLength(1);
    return { cookie: pairs[0].join('=') };
  };

  beforeAll(async () => {
    // Six minutes on, the delayed jobs are due and nothing has expired.
    jest.setSystemTime(Date.parse(sample.written_at) + 360_000);
    folder = mkdtempSync(join(tmpdir(), 'postern-'));
    new Sqlite(join(folder, 'blog.db')).exec(read('database.sql')).close();
    opened = await openSampleApp(folder);
  });
  afterAll(async () => {
    await opened?.app.close();
    rmSync(folder, { recursive: true });
  });

  it('migrates the database, and reads and adds to its records, roles and teams', async () => {
    const migrations = await (await opened.app.make(Migrator)).status();
    expect(migrations.length).toBeGreaterThan(2);
    expect(migrations.filter(({ applied }) => !applied)).toEqual([]);
    expect((await get('/api/v1/posts/1')).data).toMatchObject(FIRST_POST);
    expect((await get('/api/v1/users/1/roles')).data).toEqual(expect.arrayContaining(['admin', 'editor']));
    expect((await get('/api/v1/me/teams')).data).toContainEqual(expect.objectContaining({ name: 'Writers' }));
    expect((await post('/api/v1/posts/1/comments', { body: TEXT }, headers)).data.body).toBe(TEXT);
    const newcomer = { name: 'New', email: 'new@example.com', password: PASSWORD };
    expect((await post('/api/v1/auth/register', newcomer)).status).toBe(201);
  });

  it('admits the access and personal tokens, and not the revoked one', async () => {
    for (const token of [sample.access_token, sample.personal_token])
      expect((await get('/api/v1/me', bearer(token))).data.email).toBe('ada@example.com');
    expect((await get('/api/v1/me', bearer(sample.revoked_token))).code).toBe('E_INVALID_TOKEN');
  });

  it('exchanges the refresh token', async () => {
    const { data } = await post('/api/v1/auth/refresh', { refresh_token: sample.refresh_token });
    expect((await get('/api/v1/me', bearer(data.access_token))).data.email).toBe('ada@example.com');
  });

  it('resumes the session, with its login, values and CSRF token', async () => {
    const session = cookies(/session$/);
    expect((await get('/dashboard', session)).status).toBe(200);
    expect((await get('/samples/read', session)).data).toEqual({ session: TEXT });
    const write = (token: string) => post('/teams', { name: 'Readers' }, { ...session, 'x-xsrf-token': token });
    expect((await write('wrong')).status).toBe(419);
    expect((await write(sample.cookies['XSRF-TOKEN'])).status).toBeLessThan(400);
  });

  it('signs in by the remember-me cookie alone', async () => {
    expect((await get('/dashboard', cookies(/remember/))).status).toBe(200);
  });

  it('reads the encrypted cookie', async () => {
    expect((await get('/samples/read', cookies(/note$/))).data).toEqual({ cookie: TEXT });
  });

  it('verifies the password hash', async () => {
    const hasher = await opened.app.make(Hasher);
    expect(await hasher.verify(TEXT, sample.password_hash)).toBe(true);
    expect(await hasher.verify(PASSWORD, sample.password_hash)).toBe(false);
  });

  it('accepts the signed URL, the signature and the encrypted text', async () => {
    expect((await get(sample.signed_url)).status).toBe(200);
    expect((await opened.app.make(Signer)).verify(TEXT, sample.signature, 'sample')).toBe(true);
    expect((await opened.app.make(Encrypter)).decrypt(sample.encrypted_text, 'sample')).toBe(TEXT);
  });

  it('signs in by the stored password, with the two-factor secret or a recovery code', async () => {
    const code = () => new TOTP({ secret: sample.two_factor_secret }).generate({ timestamp: Date.now() });
    for (const proof of [() => ({ code: code() }), () => ({ recovery_code: sample.recovery_code })]) {
      const { text } = await post('/api/v1/auth/login', { email: 'careful@example.com', password: PASSWORD });
      const json = { challenge: /"challenge":"([^"]+)"/.exec(text)![1], ...proof() };
      const { data } = await must(opened.url, 'POST /api/v1/auth/two-factor-challenge', { json });
      expect((await get('/api/v1/me', bearer(data.access_token))).data.email).toBe('careful@example.com');
    }
  });

  it('replays the idempotency record', async () => {
    const replay = await post('/api/v1/posts', FIRST_POST, { ...headers, 'idempotency-key': 'first' });
    expect([replay.status, replay.data.id, replay.headers['idempotent-replayed']]).toEqual([201, 1, 'true']);
  });

  it('follows the cursor', async () => {
    const { data } = await get(`/api/v1/posts?per_page=1&sort=-created_at,-id&cursor=${sample.cursor}`);
    expect(data.map(({ title }) => title)).toEqual(['First']);
  });

  it('reads the cached value', async () => {
    expect(await (await opened.app.make(Cache)).get('sample')).toEqual({ ...RICH_VALUE, set: new Set([1]) });
  });

  it('runs the plain and the encrypted job', async () => {
    const { payloads } = await opened.app.make(Received);
    await until('both have run', () => payloads.length >= 2);
    expect(payloads).toEqual([false, true].map((encrypted) => ({ ...RICH_VALUE, encrypted })));
  });

  it('sends the queued mail', async () => {
    await until('it is sent', () => opened.mail.sentTo('reader@example.com').length > 0);
    const [{ attachments, ...mail }] = opened.mail.sentTo('reader@example.com');
    expect(mail).toMatchObject({ subject: TEXT, text: TEXT, to: [{ email: 'reader@example.com', name: 'Zoë' }] });
    expect(attachments.map(({ filename, content }) => [filename, [...content]])).toEqual([['a.bin', [0, 255]]]);
  });
});

it('refuses to write over the samples of a version', () => {
  const script = join(ROOT, 'test/formats/write-samples.js');
  const { status, stderr } = spawnSync(process.execPath, [script, 'v1'], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringContaining('never overwritten')]);
});

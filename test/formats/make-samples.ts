import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TOTP } from 'otpauth';
import { Encrypter, Hasher, SignedUrls, Signer } from 'postern';
import { Teams, TwoFactor } from 'postern/accounts';
import { Cache } from 'postern/cache';
import { Database, PersonalTokens } from 'postern/database';
import { Mailable, Mailer } from 'postern/mail';
import { Permissions } from 'postern/permissions';
import { Queue, QueueWorker } from 'postern/queue';
import { User } from '../../examples/blog/src/users/user.entity.js';
import { bearer, Browser, must } from '../drills/client.js';
import { dump } from './dump.js';
import { FIRST_POST, openSampleApp, PASSWORD, RecordJob, RICH_VALUE, TEXT } from './sample-app.js';

class SampleMail extends Mailable {
  build() {
    return { subject: TEXT, text: TEXT, attachments: [{ filename: 'a.bin', content: Buffer.from([0, 255]) }] };
  }
}

const folder = mkdtempSync(join(tmpdir(), 'postern-'));
const { app, url } = await openSampleApp(folder);
const users = await (await app.make(Database)).repository(User);

async function register(email: string) {
  const { data } = await must(url, 'POST /api/v1/auth/register', { json: { name: 'Ada', email, password: PASSWORD } });
  return { tokens: data, user: await users.findOneByOrFail({ email }) };
}

const [ada, careful] = [await register('ada@example.com'), await register('careful@example.com')];
const headers = bearer(ada.tokens.access_token);
await (await app.make(Permissions)).assignRole(ada.user, 'admin', 'editor');
await (await app.make(Teams)).create(ada.user, 'Writers');

const credentials = { email: 'ada@example.com', password: PASSWORD };
const revoked = (await must(url, 'POST /api/v1/auth/login', { json: credentials })).data;
await must(url, 'POST /api/v1/auth/logout', { headers: bearer(revoked.access_token) });

const browser = new Browser();
await browser.visit(url, 'GET /login');
await browser.visit(url, 'POST /login', { ...credentials, remember: true });
await browser.visit(url, 'GET /dashboard');
await browser.visit(url, 'GET /samples/write');

await must(url, 'POST /api/v1/posts', { headers: { ...headers, 'idempotency-key': 'first' }, json: FIRST_POST });
await must(url, 'POST /api/v1/posts', { headers, json: { ...FIRST_POST, title: 'Second' } });
const page = await must(url, 'GET /api/v1/posts?per_page=1&sort=-created_at,-id&cursor=', { headers });

const twoFactor = await app.make(TwoFactor);
const { secret } = await twoFactor.enable(careful.user);
const [recoveryCode] = await twoFactor.confirm(careful.user, new TOTP({ secret }).generate());

await (await app.make(Cache)).put('sample', { ...RICH_VALUE, set: new Set([1]) }, '1d');
await (await app.make(QueueWorker)).drain();
// The delay keeps them from this process's worker.
const [queue, delay] = [await app.make(Queue), '5m'];
for (const encrypted of [false, true])
  await queue.dispatch(RecordJob, { ...RICH_VALUE, encrypted }, { delay, encrypted });
await (await app.make(Mailer)).queue(new SampleMail(), { to: { email: 'reader@example.com', name: 'Zoë' }, delay });

const values = {
  written_at: new Date().toISOString(),
  access_token: ada.tokens.access_token,
  refresh_token: ada.tokens.refresh_token,
  revoked_token: revoked.access_token,
  personal_token: (await (await app.make(PersonalTokens)).create(ada.user, 'Deploy', { abilities: ['deploy'] })).token,
  cookies: Object.fromEntries(browser.cookies),
  password_hash: await (await app.make(Hasher)).hash(TEXT),
  signed_url: (await app.make(SignedUrls)).sign('/samples/signed?a=b%20c', { expiresIn: '1d', absolute: false }),
  encrypted_text: (await app.make(Encrypter)).encrypt(TEXT, 'sample'),
  signature: (await app.make(Signer)).sign(TEXT, 'sample'),
  two_factor_secret: secret,
  recovery_code: recoveryCode,
  cursor: JSON.parse(page.text).meta.next_cursor,
};
await app.close();

const target = process.argv[2];
mkdirSync(target, { recursive: true });
writeFileSync(join(target, 'database.sql'), dump(join(folder, 'blog.db')), { flag: 'wx' });
writeFileSync(join(target, 'values.json'), `${JSON.stringify(values, null, 2)}\n`, { flag: 'wx' });
rmSync(folder, { recursive: true });

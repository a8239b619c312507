import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { ConfigModule, defineConfig, Encrypter, env, Environment, Hasher, Injectable } from 'postern';
import { databaseUrl } from 'postern/database';
import { FakeMail, Mailable, Mailer, MailModule, smtpMail } from 'postern/mail';
import { Cron, ScheduleModule, Scheduler } from 'postern/schedule';
import { localDisk, Storage, StorageModule } from 'postern/storage';
import { boot } from '../support/app.js';
import { damaged, oddText, seeded } from './odd-input.js';

const folder = mkdtempSync(join(tmpdir(), 'postern-'));
const options = { env: { APP_KEY: 'Zk3v9Qw1Lx7Tn5Rb2Yc8Hd4Jf6Mg0PsAeUiOoKq' }, logging: { level: 'silent' as const } };
const builtIns = () => [Object, Object.prototype, Array.prototype, Function.prototype].map(Reflect.ownKeys);
const pristine = builtIns();

afterEach(() => expect(builtIns()).toEqual(pristine));
afterAll(() => rmSync(folder, { recursive: true }));

/** Each input passes `check`, or is refused with one of our codes. Both must happen, or the test shows little. */
async function readsOrRefuses<T>(input: fc.Arbitrary<T>, codes: string[], check: (value: T) => unknown) {
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(input, async (value) => {
    try {
      await check(value);
      outcomes.add('read');
    } catch (error) {
      if (!codes.includes((error as { code: string }).code)) throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(property, seeded(150));
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}

/** Some inputs are long runs of one piece, which would hang a pattern that backtracks. */
function near(...valid: string[]) {
  const long = fc.tuple(fc.constantFrom('a', '1', ' ', 'a.', '/', '%25', '1,', '=?'), oddText);
  return fc.oneof(
    { arbitrary: damaged(...valid), weight: 6 },
    fc.constantFrom(...valid),
    oddText,
    long.map(([piece, end]) => piece.repeat(20_000) + end),
  );
}

it.each([
  ['duration', env.duration('VALUE'), ['15m', '1.5 h', '90'], (value) => value >= 0 && Number.isFinite(value)],
  ['port', env.port('VALUE'), ['8080'], (value) => Number.isInteger(value) && value >= 0 && value < 65536],
  ['number', env.number('VALUE'), ['-1.5'], Number.isFinite],
  ['boolean', env.boolean('VALUE'), ['true', 'off'], (value) => typeof value === 'boolean'],
  ['URL', env.url('VALUE'), ['https://example.com/a'], (value) => URL.canParse(value)],
])('reads or refuses any %s in a variable', (_kind, field, valid, isSound) =>
  readsOrRefuses(near(...valid), ['E_INVALID_CONFIG'], async (text) => {
    class Config extends defineConfig({ value: field }) {}
    const app = await boot({ imports: [ConfigModule.forRoot({ load: [Config] })] }, { env: { VALUE: text } });
    expect(isSound((await app.make(Config)).value)).toBe(true);
  }),
);

it('reads a settings file in any encoding, or names the broken line', () => {
  const encoding = fc.constantFrom('utf8', 'utf16le', 'latin1');
  const input = fc.tuple(near('A="b c" # d\r\n__proto__=1', "A='é'"), encoding, fc.boolean());
  return readsOrRefuses(input, ['E_FILE_ENCODING'], async ([text, charset, marked]) => {
    const envFile = join(folder, 'settings');
    writeFileSync(envFile, `${marked && charset !== 'latin1' ? '\uFEFF' : ''}FIRST=kept\r\n${text}`, charset);
    expect((await (await boot({}, { envFile })).make(Environment)).get('FIRST')).toBe('kept');
  });
});

it('reads or refuses any database URL, and never repeats its password', () =>
  readsOrRefuses(near('postgres://u:secret@h/d', 'mysql://u:secret@h/d', 'sqlite:a.db'), ['E_DATABASE_URL'], (url) => {
    try {
      expect(['postgres', 'mysql', 'mariadb', 'better-sqlite3']).toContain(databaseUrl(url).type);
    } catch (error) {
      expect(String(error)).not.toContain('secret');
      throw error;
    }
  }));

it('reads or refuses any SMTP URL, without connecting', () =>
  readsOrRefuses(near('smtp://u:p%40@127.0.0.1:587?tls=none'), ['E_INVALID_MAIL_OPTIONS'], (url) =>
    boot({ imports: [MailModule.forRoot({ transport: smtpMail(url) })] }, options),
  ));

it('keeps any storage path inside its disk, or refuses it', async () => {
  const outside = mkdtempSync(join(folder, 'disk-'));
  const root = join(outside, 'a', 'root');
  const app = await boot({ imports: [StorageModule.forRoot({ disks: { local: localDisk({ root }) } })] }, options);
  const storage = await app.make(Storage);
  await readsOrRefuses(near('a/b.txt', 'a/../b', '../b'), ['E_INVALID_FILE_PATH'], async (path) => {
    await storage.put(path, 'content');
    expect(String(await storage.get(path))).toBe('content');
    expect(existsSync(`${root}/${path}`)).toBe(true);
    expect([readdirSync(outside), readdirSync(join(outside, 'a'))]).toEqual([['a'], ['root']]);
    rmSync(join(root, path.split('/')[0]), { recursive: true });
  });
});

it('mails exactly one plain address, or refuses it', async () => {
  class Note extends Mailable {
    build = () => ({ subject: 'Note', text: 'Text' });
  }
  const fake = new FakeMail();
  const imports = [MailModule.forRoot({ from: 'site@example.com' })];
  const mailer = await (await boot({ imports }, { ...options, overrides: [fake.provider] })).make(Mailer);
  await readsOrRefuses(near('ada@example.com', 'a@b.c, d@e.f'), ['E_MAIL_INVALID_ADDRESS'], async (email) => {
    await mailer.send(new Note(), { to: { email } });
    const recipients = fake.sent.at(-1)!.to.map((mailbox) => mailbox.email);
    expect(recipients).toEqual([expect.stringMatching(/^[^\s\p{Cc}@,;<>"]+@[^\s\p{Cc}@,;<>"]+$/u)]);
  });
});

it('schedules or refuses any cron expression', () =>
  readsOrRefuses(near('*/5 1-3 * * mon,fri', '0 0 0 L feb *', '@daily'), ['E_INVALID_SCHEDULE'], async (expression) => {
    @Injectable()
    class Chores {
      @Cron(expression)
      sweep() {}
    }
    const app = await boot({ imports: [ScheduleModule.forRoot()], providers: [Chores] }, options);
    await (await app.make(Scheduler)).start().finally(() => app.close());
  }));

it('opens no changed encrypted text, and matches no password to a changed hash', async () => {
  const app = await boot({}, options);
  const [encrypter, hasher] = [await app.make(Encrypter), await app.make(Hasher)];
  const sealed = encrypter.encrypt('text', 'context');
  const hashes = [
    '$argon2id$v=19$m=8,t=1,p=1$c2FsdHNhbHRzYWx0$AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA',
    `$2b$04$${'a'.repeat(21)}e${'a'.repeat(31)}`,
  ];
  const property = fc.asyncProperty(near(sealed), near(...hashes), async (text, hash) => {
    expect(encrypter.decrypt(text, 'context')).toBe(text === sealed ? 'text' : undefined);
    expect(await hasher.verify('password', hash)).toBe(false);
  });
  // Few runs, because an unreadable hash costs as much as a real one.
  await fc.assert(property, seeded(30));
});

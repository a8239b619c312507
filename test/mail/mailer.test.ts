import { describe, expect, it } from '@jest/globals';
import { createReadStream } from 'node:fs';
import type { BootstrapOptions } from 'postern';
import { Database, DatabaseModule } from 'postern/database';
import { FakeMail, logMail, Mailable, Mailer, MailModule, mailView, type MailOptions } from 'postern/mail';
import { databaseQueue, FakeQueue, QueueModule, QueueWorker } from 'postern/queue';
import { h, react, ViewsModule } from 'postern/views';
import { createElement } from 'react';
import { boot, captureLogs, type Metadata } from '../support/app.js';
import { transportContract } from './transport.contract.js';

const MESSAGE = { to: 'a@a.test', subject: 'Hi', text: 'Body' };

async function setUp(imports: Metadata['imports'] = [], options: MailOptions = {}, more: BootstrapOptions = {}) {
  const fake = new FakeMail();
  const overrides = [fake.provider, ...(more.overrides ?? [])];
  const app = await boot({ imports: [MailModule.forRoot(options), ...imports] }, { ...more, overrides });
  return { app, fake, mailer: await app.make(Mailer) };
}

function printer() {
  const printed: string[] = [];
  return { printed, transport: logMail({ destination: { write: (text) => printed.push(text) } }) };
}

transportContract('the fake', async () => {
  const fake = new FakeMail();
  return {
    overrides: [fake.provider],
    delivered: () =>
      fake.sent.map(({ from, to, cc, bcc, subject, text, attachments }) => ({
        from: from.email,
        recipients: [...to, ...cc, ...bcc].map(({ email }) => email),
        subject,
        text,
        files: attachments.map(({ filename, content }) => [filename, content.length]),
      })),
  };
});

transportContract('the log', async () => {
  const { printed, transport } = printer();
  const fields = (text: string, names: string) =>
    [...text.matchAll(new RegExp(`^(?:${names}): (.*)$`, 'gm'))].map((match) => match[1]);
  const emails = (lines: string[]) => lines.map((line) => line.replace(/^".*" <(.*)>$/, '$1'));
  return {
    transport,
    delivered: () =>
      printed.map((text) => ({
        from: emails(fields(text, 'From'))[0],
        recipients: emails(fields(text, 'To|Cc|Bcc')),
        subject: fields(text, 'Subject')[0],
        text: /^ {2}(.*)$/m.exec(text)[1],
        files: [...text.matchAll(/(\S+) \((\d+) bytes\)/g)].map((match) => [match[1], Number(match[2])]),
      })),
  };
});

describe('Mailer', () => {
  it('keeps given text, and derives readable text from a layout of tables', async () => {
    const { mailer, fake } = await setUp();
    const html =
      '<html><head><title>T</title><style>p{}</style></head><body><h1>Hello</h1><table><tr><td>One &amp; two</td><td><a href="https://a.test/">https://a.test/</a></td></tr></table></body></html>';
    await mailer.send({ ...MESSAGE, html });
    await mailer.send({ ...MESSAGE, html, text: undefined });
    expect(fake.sent.map(({ text }) => text)).toEqual(['Body', 'Hello\n\nOne & two\nhttps://a.test/']);
  });

  it('escapes text in React views, and in h() markup with no ViewsModule', async () => {
    const Page = ({ name }: { name: string }) => createElement('p', null, name);
    const [withViews, without] = [await setUp([ViewsModule.forRoot({ engine: react() })]), await setUp()];
    await withViews.mailer.send({ ...MESSAGE, html: mailView(Page, { name: '<i>' }) });
    await without.mailer.send({ ...MESSAGE, html: h('p', null, '<i>') });
    for (const { fake } of [withViews, without]) expect(fake.sent[0].html).toBe('<p>&lt;i&gt;</p>');
  });

  it.each([
    [{ to: [] }, 'E_INVALID_MAIL'],
    [{ text: undefined }, 'E_INVALID_MAIL'],
    [{ subject: undefined }, 'E_INVALID_MAIL'],
    [{ text: { path: 'LICENSE' } }, 'E_INVALID_MAIL'],
    [{ html: { path: 'LICENSE' } }, 'E_INVALID_MAIL'],
    [{ attachments: [{ filename: 'a', path: 'LICENSE' }] }, 'E_INVALID_MAIL'],
    [{ attachments: [{ filename: 'a', content: { path: 'LICENSE' } }] }, 'E_INVALID_MAIL'],
    [{ attachments: [{ filename: 'a', content: '', cid: 'a>\r\nb' }] }, 'E_INVALID_MAIL'],
    [{ headers: { Bcc: 'b@b.test' } }, 'E_INVALID_MAIL'],
    [{ headers: { 'X-A\r\nBcc': 'b@b.test' } }, 'E_INVALID_MAIL'],
    [{ headers: { 'X-A': { prepared: true, value: 'a\r\nb' } } }, 'E_INVALID_MAIL'],
    [{ html: mailView(() => 'a') }, 'E_MAIL_NO_VIEWS'],
  ])('refuses %j', async (fields, code) => {
    const { mailer, fake } = await setUp();
    await expect(mailer.send({ ...MESSAGE, ...fields } as never)).rejects.toMatchObject({ code });
    fake.assertNothingSent();
  });

  it('rejects when the file of an attachment is missing', async () => {
    const { mailer } = await setUp();
    const attachments = [{ filename: 'a', content: createReadStream('no-such-file') }];
    await expect(mailer.send({ ...MESSAGE, attachments })).rejects.toMatchObject({ code: 'ENOENT' });
  });

  it('needs a sender in production only', async () => {
    const development = await setUp();
    await development.mailer.send(MESSAGE);
    expect(development.fake.sent[0].from.email).toBe('no-reply@localhost');
    const { mailer } = await setUp([], {}, { env: { NODE_ENV: 'production' } });
    await expect(mailer.send(MESSAGE)).rejects.toMatchObject({ code: 'E_MAIL_NO_SENDER' });
  });

  it.each([{ from: 'nobody' }, { transport: 'smtp' as never }])('stops the boot for %j', async (options) => {
    const imports = [MailModule.forRootAsync({ useFactory: () => options })];
    await expect(boot({ imports })).rejects.toMatchObject({ code: 'E_INVALID_MAIL_OPTIONS' });
  });
});

describe('queued mail', () => {
  it('needs a queue', async () => {
    await expect((await setUp()).mailer.queue(MESSAGE)).rejects.toMatchObject({ code: 'E_MAIL_NO_QUEUE' });
  });

  it('goes to the chosen queue, with a delay', async () => {
    const queue = new FakeQueue();
    const { mailer } = await setUp([QueueModule.forRoot()], { queue: 'mail' }, { overrides: [queue.provider] });
    await mailer.queue(MESSAGE, { delay: '1m' });
    expect(queue.jobs).toMatchObject([{ name: 'postern.mail.v1', queue: 'mail', delay: 60_000 }]);
  });

  it('is stored encrypted, sent after the commit with its attachment, and dropped on rollback', async () => {
    const connections = { main: { type: 'better-sqlite3' as const, database: ':memory:' } };
    const imports = [
      DatabaseModule.forRoot({ default: 'main', connections }),
      QueueModule.forRoot({ driver: databaseQueue() }),
    ];
    const { app, mailer, fake } = await setUp(imports, {}, { env: { APP_KEY: 'k'.repeat(32) } });
    const database = await app.make(Database);
    const attachments = [{ filename: 'a.png', content: Buffer.from([0, 255]), contentType: 'image/png', cid: 'logo' }];
    await database.transaction(() => mailer.queue(MESSAGE).then(() => Promise.reject(new Error()))).catch(() => {});
    await database.transaction(() => mailer.queue({ ...MESSAGE, subject: 'Reset link', attachments }));
    expect(JSON.stringify(await (await database.manager()).query('SELECT * FROM postern_jobs'))).not.toContain(
      'Reset link',
    );
    fake.assertNothingSent();
    await (await app.make(QueueWorker)).drain();
    expect(fake.sent).toMatchObject([{ subject: 'Reset link', attachments }]);
  });
});

describe('the log transport', () => {
  async function send(text: string, NODE_ENV: string) {
    const [{ printed, transport }, { entries, logging }] = [printer(), captureLogs()];
    const imports = [MailModule.forRoot({ transport, from: 'blog@blog.test' })];
    await (await (await boot({ imports }, { logging, env: { NODE_ENV } })).make(Mailer)).send({ ...MESSAGE, text });
    return { printed, entries };
  }

  it('prints no control characters, and no line that could pass for a log entry', async () => {
    const { printed } = await send('\x1b[2J\x9bHello\r{"level":"error"}', 'development');
    expect(printed[0]).toContain('Subject: Hi\n\n  [2JHello\n  {"level":"error"}\n');
  });

  it('warns in production, and shows nothing of the mail', async () => {
    const { printed, entries } = await send('Private', 'production');
    expect([printed, entries]).toMatchObject([[], [{ level: 'warn', msg: expect.stringContaining('not sent') }]]);
    expect(JSON.stringify(entries)).not.toMatch(/Private|a@a\.test/);
  });
});

describe('FakeMail', () => {
  it('asserts by class and content, and lists by recipient', async () => {
    class Welcome extends Mailable {
      build = () => MESSAGE;
    }
    class Goodbye extends Welcome {}
    const { mailer, fake } = await setUp([QueueModule.forRoot()]);
    await mailer.queue(new Welcome(), { to: 'B@b.test' });
    fake.assertSent(Welcome, ({ subject }) => subject === 'Hi');
    fake.assertNotSent(Goodbye);
    expect([fake.sentTo('b@b.test').length, fake.sentTo('a@a.test').length]).toEqual([1, 0]);
    expect(() => fake.assertSent(Goodbye)).toThrow('No Goodbye was sent. Sent: "Hi".');
    expect(() => fake.assertNotSent(Welcome)).toThrow('Welcome was sent');
    expect(() => fake.assertNothingSent()).toThrow('Mail was sent');
  });
});

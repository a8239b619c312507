import { describe, expect, it } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { Mailer, MailModule, smtpMail, type SmtpOptions } from 'postern/mail';
import { FailedJobs, Queue, QueueModule } from 'postern/queue';
import { boot } from '../support/app.js';
import { tcpProxy } from '../support/tcp-proxy.js';
import { smtpServer } from './smtp-server.js';
import { transportContract } from './transport.contract.js';

const MESSAGE = { to: 'a@a.test', subject: 'Hi', text: 'Body' };
const UNAVAILABLE = { status: 503, code: 'E_MAIL_UNAVAILABLE' };
/** On loopback, but not one of the names that count as this machine. */
const ELSEWHERE = '127.0.0.2';

/** A key and its self-signed certificate, in one text. */
const pem = execFileSync(
  'openssl',
  `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1,IP:${ELSEWHERE} -keyout -`.split(
    ' ',
  ),
  { encoding: 'utf8', stdio: 'pipe' },
);
const certificate = { key: pem, cert: pem };

async function setUp(options: string | SmtpOptions) {
  const mail = MailModule.forRoot({ transport: smtpMail(options), from: 'blog@blog.test' });
  const app = await boot({ imports: [mail, QueueModule.forRoot()] });
  return { app, mailer: await app.make(Mailer) };
}

transportContract('SMTP', async () => {
  const { url, received } = await smtpServer(certificate);
  return {
    transport: smtpMail(url),
    delivered: () =>
      received.map(({ mail, recipients }) => ({
        from: mail.from.address,
        recipients,
        subject: mail.subject,
        text: mail.text.trim(),
        files: mail.attachments.map(({ filename, content }) => [filename, (content as ArrayBuffer).byteLength]),
      })),
  };
});

describe('the SMTP transport', () => {
  it('sends HTML beside text with inline files and headers, and shows no Bcc', async () => {
    const { url, received } = await smtpServer(certificate);
    const { messageId } = await (
      await setUp(url)
    ).mailer.send({
      ...MESSAGE,
      to: { email: 'a@bücher.test', name: 'Müller, Jo' },
      bcc: 'hidden@a.test',
      replyTo: 'help@blog.test',
      html: '<img src="cid:logo">',
      headers: { 'X-Note': 'one\r\nX-Added: two' },
      attachments: [
        { filename: 'logo.png', content: Buffer.from([1]), cid: 'logo' },
        { filename: 'a"\r\nX-Added: 1', content: 'a', contentType: 'text/plain\r\nX-Added: 1' },
      ],
      ...{ raw: 'Other', envelope: { to: 'other@b.test' } },
    });
    const [{ mail, raw, recipients }] = received;
    expect(recipients).toEqual(['a@bücher.test', 'hidden@a.test']);
    expect(mail).toMatchObject({ messageId, to: [{ name: 'Müller, Jo' }], replyTo: [{ address: 'help@blog.test' }] });
    expect([mail.text.trim(), mail.html.trim()]).toEqual(['Body', '<img src="cid:logo">']);
    expect(mail.attachments).toMatchObject([
      { contentId: '<logo>', mimeType: 'image/png' },
      { mimeType: 'application/octet-stream' },
    ]);
    expect(raw).toContain('X-Note: one X-Added: two');
    expect(raw).not.toMatch(/^X-Added|hidden@/im);
  });

  it('logs in with the credentials of its URL, after STARTTLS', async () => {
    const { port, received } = await smtpServer({ ...certificate, authOptional: false }, ELSEWHERE);
    await (await setUp({ url: `smtp://me%40blog:p%40ss%2Fword@${ELSEWHERE}:${port}`, ca: pem })).mailer.send(MESSAGE);
    expect(received).toMatchObject([{ secure: true, user: 'me@blog' }]);
    const { mailer } = await setUp({ host: ELSEWHERE, port, user: 'me', password: 'wrong', ca: pem });
    await expect(mailer.send(MESSAGE)).rejects.toMatchObject(UNAVAILABLE);
  });

  it('sends nothing in the clear to another host, unless told to', async () => {
    const { url, received } = await smtpServer({ disabledCommands: ['STARTTLS'] }, ELSEWHERE);
    await expect((await setUp(url)).mailer.send(MESSAGE)).rejects.toMatchObject(UNAVAILABLE);
    expect(received).toEqual([]);
    await (await setUp(`${url}?tls=none`)).mailer.send(MESSAGE);
    expect(received).toMatchObject([{ secure: false }]);
  });

  it('uses TLS from the start for smtps://, and checks the certificate', async () => {
    const { port, received } = await smtpServer({ ...certificate, secure: true });
    const url = `smtps://127.0.0.1:${port}`;
    await expect((await setUp(url)).mailer.send(MESSAGE)).rejects.toMatchObject(UNAVAILABLE);
    await (await setUp({ url, ca: pem })).mailer.send(MESSAGE);
    expect(received).toMatchObject([{ secure: true }]);
  });

  it('answers 503 while the server is gone or silent, and recovers', async () => {
    const { url, received } = await smtpServer(certificate);
    const proxy = await tcpProxy(url);
    const { mailer } = await setUp({ url: proxy.url, timeout: '2s' });
    for (const breakDown of [proxy.cut, proxy.freeze]) {
      breakDown();
      await expect(mailer.send(MESSAGE)).rejects.toMatchObject(UNAVAILABLE);
      proxy.restore();
    }
    await mailer.send(MESSAGE).finally(proxy.close);
    expect(received).toHaveLength(1);
  });

  it('reports the recipients that were refused', async () => {
    const { mailer } = await setUp((await smtpServer(certificate)).url);
    expect((await mailer.send(MESSAGE, { cc: 'unknown@a.test' })).rejected).toEqual(['unknown@a.test']);
    await expect(mailer.send(MESSAGE, { to: 'unknown@a.test' })).rejects.toMatchObject({ code: 'E_MAIL_REJECTED' });
  });

  it('retries a queued mail that is refused for now, and fails one that is refused for good', async () => {
    const { app, mailer } = await setUp((await smtpServer(certificate)).url);
    await mailer.queue(MESSAGE, { to: 'busy@a.test' });
    await mailer.queue(MESSAGE, { to: 'unknown@a.test' });
    expect(await (await app.make(Queue)).size()).toBe(1);
    expect(await (await app.make(FailedJobs)).list()).toMatchObject([
      { error: expect.stringMatching(/E_MAIL_REJECTED.*550/s) },
    ]);
  });

  it.each([
    'http://me:hush@a.test',
    'smtp://me:hush%@a.test',
    'smtp://me:hush@a.test?sendmail=true',
    'smtp://me:hush@a.test?tls=maybe',
    {},
    undefined,
    { host: 'a.test', port: 0 },
    { host: 'a.test', password: 'hush' },
  ])('refuses %j without showing the password', (options) => {
    expect(() => smtpMail(options)).toThrow(/^E_INVALID_MAIL_OPTIONS(?!.*hush)/);
  });
});

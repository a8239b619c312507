import { afterEach } from '@jest/globals';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime, { type Email } from 'postal-mime';
import { SMTPServer } from 'smtp-server';

const servers: SMTPServer[] = [];

afterEach(async () => {
  await Promise.all(servers.splice(0).map((server) => new Promise<void>((resolve) => server.close(resolve))));
});

const refusal = (responseCode: number) => Object.assign(new Error('Refused'), { responseCode });

/** A real SMTP server on loopback. It refuses `unknown@` for good and `busy@` for now. */
export async function smtpServer(options: object = {}, host = '127.0.0.1') {
  const received: { mail: Email; raw: string; recipients: string[]; secure: boolean; user: unknown }[] = [];
  const server = new SMTPServer({
    authOptional: true,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _, done) =>
      password === 'p@ss/word' ? done(null, { user: username }) : done(refusal(535)),
    onRcptTo: ({ address }, _, done) =>
      done(/^unknown@/.test(address) ? refusal(550) : /^busy@/.test(address) ? refusal(451) : undefined),
    async onData(stream, { envelope, secure, user }, done) {
      const raw = await buffer(stream);
      const recipients = envelope.rcptTo.map(({ address }) => address);
      received.push({ mail: await PostalMime.parse(raw), raw: raw.toString(), recipients, secure, user });
      done();
    },
    ...options,
  });
  server.on('error', () => {});
  servers.push(server);
  await once(server.listen(0, host), 'listening');
  const { port } = server.server.address() as { port: number };
  return { received, host, port, url: `smtp://${host}:${port}` };
}

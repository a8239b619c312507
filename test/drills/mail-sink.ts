import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { SMTPServer } from 'smtp-server';

/** An SMTP server on loopback. While `stalled`, it reads each mail but neither keeps nor confirms it. */
export async function mailSink() {
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onData(stream, _session, done) {
      const chunks: Buffer[] = [];
      stream.on('data', (chunk) => chunks.push(chunk));
      stream.on('end', () => {
        if (sink.stalled) return void sink.held++;
        sink.mails.push(Buffer.concat(chunks).toString());
        done();
      });
    },
  });
  // A killed sender resets its connection.
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const sink = {
    url: `smtp://127.0.0.1:${(server.server.address() as AddressInfo).port}`,
    mails: [] as string[],
    stalled: false,
    held: 0,
    has: (text: string) => sink.mails.some((mail) => mail.includes(text)),
    close: () => new Promise<void>((resolve) => server.close(resolve)),
  };
  return sink;
}

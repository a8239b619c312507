import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { Controller, Ip, Post } from 'postern';
import { Throttle } from 'postern/throttle';
import { boot, serve } from '../support/app.js';

const SEND_AND_RESET = String.raw`const client = net.connect(process.argv[1], '127.0.0.1', () =>
  client.write('POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 0\r\n\r\n', () => client.resetAndDestroy()));`;

function recording() {
  const seen = [];
  @Controller()
  class Orders {
    @Post() @Throttle(1, '1m') store(@Ip() ip) {
      seen.push(ip);
    }
  }
  return { seen, controllers: [Orders] };
}

it('gives a client that resets its connection no allowance beside that of its address', async () => {
  const { seen, controllers } = recording();
  const { http, server } = await serve({ controllers });
  await http.post('/').expect(201);
  const closed = new Promise((resolve) => server.once('connection', (socket) => socket.once('close', resolve)));
  // Holds the server still until the request and the reset have both arrived.
  execFileSync(process.execPath, ['-e', SEND_AND_RESET, String(server.address().port)]);
  await closed;
  await http.post('/').expect(429);
  expect(seen).toStrictEqual(['127.0.0.1']);
});

it('serves a Unix socket, whose clients never have an address', async () => {
  const { seen, controllers } = recording();
  const folder = mkdtempSync(join(tmpdir(), 'postern-'));
  const socketPath = join(folder, 'http.sock');
  const server = createServer((await boot({ controllers })).express).listen(socketPath);
  try {
    await once(server, 'listening');
    const [response] = await once(request({ socketPath, method: 'POST', agent: false }).end(), 'response');
    expect([response.resume().statusCode, seen]).toStrictEqual([201, [undefined]]);
  } finally {
    server.close();
    rmSync(folder, { recursive: true });
  }
});

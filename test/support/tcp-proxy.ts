import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** Stands between an application and the test server at `target`, so that a test can cut that off and bring it back. */
export async function tcpProxy(target: string) {
  const { hostname, port } = new URL(target);
  const sockets = new Set<Socket>();
  let state: 'open' | 'cut' | 'frozen' = 'open';

  const track = (socket: Socket) => {
    sockets.add(socket);
    return socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  };
  const relay = (from: Socket, to: Socket) => {
    from.on('data', (chunk) => state === 'open' && to.write(chunk)).on('close', () => to.end());
  };
  const server = createServer({ noDelay: true }, (client) => {
    track(client);
    if (state === 'cut') return void client.destroy();
    if (state === 'frozen') return;
    const upstream = track(connect({ host: hostname, port: Number(port), noDelay: true }));
    relay(client, upstream);
    relay(upstream, client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const dropAll = () => sockets.forEach((socket) => socket.destroy());

  return {
    url: Object.assign(new URL(target), { hostname: '127.0.0.1', port: (server.address() as AddressInfo).port }).href,
    /** Drops every connection and refuses new ones, as when the server has crashed. */
    cut() {
      state = 'cut';
      dropAll();
    },
    /** Keeps connections open but passes nothing on, as when the network has split. */
    freeze() {
      state = 'frozen';
    },
    restore() {
      if (state === 'frozen') dropAll();
      state = 'open';
    },
    async close() {
      dropAll();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

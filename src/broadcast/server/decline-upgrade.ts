import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';

/**
 * Has the server answer a request as if it had not asked for an upgrade. Once anything listens for upgrades, Node
 * keeps all of them from the routes, even the `Upgrade: h2c` that some clients offer on ordinary requests.
 */
export function declineUpgrade(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  const lines = [`${request.method} ${request.url} HTTP/${request.httpVersion}`];
  for (let index = 0; index < request.rawHeaders.length; index += 2) {
    const name = request.rawHeaders[index]!;
    if (!/^(upgrade|connection)$/i.test(name)) lines.push(`${name}: ${request.rawHeaders[index + 1]}`);
  }
  lines.splice(1, 0, 'Connection: close');
  socket.unshift(Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), head]));
  server.emit('connection', socket);
}

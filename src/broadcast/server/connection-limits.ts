import type { Duplex } from 'node:stream';
import type { Socket } from 'socket.io';
import type { BroadcastSettings } from '../broadcast-options.js';

/** A client sends only channel names and tokens. */
export const MAX_MESSAGE_BYTES = 16 * 1024;

const WINDOW = 10_000;
const MAX_UNANSWERED_BYTES = 256 * 1024;

/** Closes a connection that sends too much, or lets too much pile up unread. It counts packets before they are parsed. */
export function limitConnection(connection: Socket['conn'], { messages, backlog }: BroadcastSettings['limits']): void {
  let windowStart = 0;
  let received = 0;
  let waiting = 0;
  connection.on('packet', () => {
    const now = performance.now();
    if (now - windowStart > WINDOW) [windowStart, received] = [now, 0];
    if (++received > messages) connection.close(true);
  });
  connection.on('packetCreate', ({ data }: { data?: { length: number } }) => {
    // What was there before is judged, so that one large message cannot drop a healthy client.
    if (waiting > backlog) connection.close(true);
    waiting += data?.length ?? 0;
  });
  connection.on('flush', () => (waiting = 0));
}

/** WebSocket pings are answered below socket.io, so a client that pings and never reads must be stopped there. */
export function limitUpgradedSocket(socket: Duplex): void {
  let unanswered = 0;
  socket.on('drain', () => (unanswered = 0));
  socket.on('data', (chunk: Buffer) => {
    if (socket.writableNeedDrain && (unanswered += chunk.length) > MAX_UNANSWERED_BYTES) socket.destroy();
  });
}

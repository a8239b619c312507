import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Server, Socket } from 'socket.io';
import { Environment } from '../../core/config/environment.js';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import { Logger } from '../../core/logging/logger.js';
import { HTTP_OPTIONS } from '../../http/http.module.js';
import { BROADCAST_SETTINGS, type BroadcastSettings } from '../broadcast-options.js';
import { ChannelAccess } from '../channels/channel-access.js';
import { loadSocketServer, RELAY } from '../relay.js';
import { limitConnection, limitUpgradedSocket, MAX_MESSAGE_BYTES } from './connection-limits.js';
import { borrowsCredentials } from './origin.js';
import { Subscriber, type SubscriberHost } from './subscriber.js';

type Connection = Socket['conn'];

/** How long a WebSocket client has to answer our goodbye. One that has vanished would hold a shutdown for 30 seconds. */
const FAREWELL = 500;

/** socket.io, with the clients of this process. */
export class SocketServer {
  readonly #io: Server;
  readonly #host: SubscriberHost;
  /** A connection has no subscriber until its client has greeted. */
  readonly #clients = new Map<Connection, Subscriber | undefined>();
  readonly #upgraded = new Set<Duplex>();
  #closing = false;

  constructor(io: Server, host: SubscriberHost) {
    this.#io = io;
    this.#host = host;
    io.engine.on('connection', (connection: Connection) => this.#admit(connection));
    io.on('connection', (socket) => this.#greet(socket));
  }

  static async start(module: ModuleRef): Promise<SocketServer> {
    const settings = await module.make(BROADCAST_SETTINGS);
    const logger = await module.make(Logger);
    const relay = await module.make(RELAY);
    const appUrl = (await module.make(HTTP_OPTIONS)).url ?? (await module.make(Environment)).get('APP_URL');
    const IoServer = await loadSocketServer();
    // The plugin hands requests over, so socket.io gets a server that never listens and leaves the real one alone.
    const io: Server = new IoServer(createServer(), {
      serveClient: false,
      maxHttpBufferSize: MAX_MESSAGE_BYTES,
      connectTimeout: 20_000,
      cors: settings.origins.length > 0 ? { origin: [...settings.origins], credentials: true } : undefined,
      allowRequest: (request, answer) => {
        const refusal = refusalOf(request, settings, appUrl, io.engine.clientsCount);
        if (refusal) logger.debug({ code: refusal, origin: request.headers.origin }, 'A broadcast client was refused');
        answer(refusal, refusal === undefined);
      },
    });
    const access = await module.make(ChannelAccess);
    const server = new SocketServer(io, { settings, relay, access, logger });
    await relay.join(io, (channel) => server.#clients.forEach((subscriber) => subscriber?.recheck(channel)));
    return server;
  }

  handleRequest(request: IncomingMessage, response: ServerResponse): void {
    this.#io.engine.handleRequest(request, response);
  }

  handleUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (socket.destroyed) return;
    this.#upgraded.add(socket.once('close', () => this.#upgraded.delete(socket)));
    limitUpgradedSocket(socket);
    this.#io.engine.handleUpgrade(request, socket, head);
  }

  /** Closes the transports and not the sessions, so that clients reconnect, to another process or the next one. */
  disconnectAll(): void {
    this.#closing = true;
    for (const connection of this.#clients.keys()) connection.close(true);
    setTimeout(() => this.#upgraded.forEach((socket) => socket.destroy()), FAREWELL).unref();
  }

  #admit(connection: Connection): void {
    if (this.#closing) return connection.close(true);
    this.#clients.set(connection, undefined);
    connection.once('close', () => this.#clients.delete(connection));
    limitConnection(connection, this.#host.settings.limits);
  }

  #greet(socket: Socket): void {
    // Greetings sent all at once would each get a session, and the limits of one, on the same connection.
    if (this.#clients.get(socket.conn)?.connected) socket.conn.close(true);
    else if (this.#clients.has(socket.conn)) this.#clients.set(socket.conn, new Subscriber(socket, this.#host));
  }
}

function refusalOf(
  request: IncomingMessage,
  { origins, limits }: BroadcastSettings,
  appUrl: string | undefined,
  connected: number,
): string | undefined {
  // JSONP is read through a script tag, which any page may point here with its visitor's cookies.
  const jsonp = new URL(request.url!, 'http://localhost').searchParams.has('j');
  if (jsonp || borrowsCredentials(request, origins, appUrl)) return 'E_BROADCAST_ORIGIN';
  return connected >= limits.connections ? 'E_TOO_MANY_CONNECTIONS' : undefined;
}

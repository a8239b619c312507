import type { IncomingMessage, RequestListener, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { Inject, Injectable, InjectLazy } from '../../core/injection/decorators.js';
import type { Lazy } from '../../core/injection/provider.js';
import { Logger } from '../../core/logging/logger.js';
import { HttpPlugin } from '../../http/http-plugin.js';
import { BROADCAST_SETTINGS, type BroadcastSettings } from '../broadcast-options.js';
import { declineUpgrade } from './decline-upgrade.js';
import { SocketServer } from './socket-server.js';

/** Waits on the HTTP server for the first client. Until then socket.io is not loaded. */
@Injectable()
export class BroadcastPlugin extends HttpPlugin {
  #started?: SocketServer;
  #draining = false;

  constructor(
    @Inject(BROADCAST_SETTINGS) private readonly settings: BroadcastSettings,
    @InjectLazy(SocketServer) private readonly sockets: Lazy<SocketServer>,
    private readonly logger: Logger,
  ) {
    super();
  }

  override attach(server: Server): void {
    const prefix = `${this.settings.path}?`;
    const isOurs = (request: IncomingMessage): boolean => request.url!.startsWith(prefix);
    // Long-polling must not pass through the routes' chain, which would read its body and log every poll.
    const others = server.listeners('request') as RequestListener[];
    server.removeAllListeners('request').on('request', (request, response) => {
      if (!isOurs(request)) return others.forEach((listener) => listener.call(server, request, response));
      void this.#withServer(
        (sockets) => sockets.handleRequest(request, response),
        () => response.writeHead(503, { Connection: 'close' }).end(),
      );
    });
    server.on('upgrade', (request: IncomingMessage, socket: Duplex, head: Buffer) => {
      if (!isOurs(request)) {
        if (server.listenerCount('upgrade') === 1) declineUpgrade(server, request, socket, head);
        return;
      }
      // Node has taken its own listener off, and a client may reset the connection while socket.io loads.
      socket.on('error', () => socket.destroy());
      void this.#withServer(
        (sockets) => sockets.handleUpgrade(request, socket, head),
        () => socket.end('HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\n\r\n', () => socket.destroy()),
      );
    });
  }

  override drain(): void {
    this.#draining = true;
    this.#started?.disconnectAll();
  }

  async #withServer(handle: (sockets: SocketServer) => void, refuse: () => void): Promise<void> {
    try {
      if (!this.#draining) this.#started ??= await this.sockets.get();
      if (this.#started && !this.#draining) return handle(this.#started);
    } catch (error) {
      this.logger.error({ err: error }, 'A broadcast client could not be served');
    }
    refuse();
  }
}

import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, STATUS_CODES, type RequestListener, type Server } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { PosternError } from '../../core/postern-error.js';
import { errorEnvelope } from '../errors/error-report.js';
import { HttpException } from '../errors/http-exception.js';
import { JSON_TYPE } from '../responses/reply.js';
import type { Dispatcher } from './dispatcher.js';
import type { ExpressHost } from './express-host.js';

const PARSER_STATUSES: Record<string, number> = { HPE_HEADER_OVERFLOW: 431, ERR_HTTP_REQUEST_TIMEOUT: 408 };

/** Whoever listens to one of these gets requests past the dispatcher, and may count on Express's methods. */
const REQUEST_EVENTS = ['request', 'upgrade', 'connect', 'checkContinue', 'checkExpectation', 'dropRequest'];

/** How long a connection that has sent nothing may hold up a shutdown. Browsers open such ones ahead of need. */
const SILENT_GRACE = 500;

/** Answers what Node's parser refused in the same shape as any other error. */
function refuseMalformed(error: NodeJS.ErrnoException, socket: Duplex): void {
  const responding = (socket as { _httpMessage?: { headersSent: boolean } })._httpMessage?.headersSent;
  if (!socket.writable || responding || error.code === 'ECONNRESET') return void socket.destroy();
  const refusal = new HttpException(PARSER_STATUSES[error.code ?? ''] ?? 400);
  const id = randomUUID();
  const body = JSON.stringify(errorEnvelope(refusal, { id }));
  const head = [
    `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}`,
    'Connection: close',
    `X-Request-Id: ${id}`,
    `Content-Type: ${JSON_TYPE}`,
    `Content-Length: ${body.length}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}

/** Node's server, with a shutdown that finishes the requests in flight. */
export class HttpServer {
  readonly server: Server;
  readonly #sockets = new Set<Socket>();

  constructor(
    host: ExpressHost,
    private readonly dispatcher: Dispatcher,
  ) {
    this.server = createServer(host.messageClasses, dispatcher.listener as unknown as RequestListener);
    // Longer than the idle time-out of common load balancers, which would otherwise reuse a closed connection.
    this.server.keepAliveTimeout = 72_000;
    this.server.on('clientError', refuseMalformed).on('connection', (socket: Socket) => {
      this.#sockets.add(socket);
      socket.once('close', () => this.#sockets.delete(socket));
    });
    this.server.on('newListener', (event: string) => void (REQUEST_EVENTS.includes(event) && host.load()));
  }

  async listen(port: number, host: string | undefined): Promise<void> {
    try {
      await once(this.server.listen(port, host), 'listening');
    } catch (cause) {
      const taken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
      const problem = taken
        ? 'Another process uses it: stop that one, or choose another port.'
        : (cause as Error).message;
      throw new PosternError(
        'E_LISTEN_FAILED',
        `Cannot listen on port ${port}${host ? ` of ${host}` : ''}. ${problem}`,
        { cause },
      );
    }
  }

  /** Stops accepting, waits up to `timeout` milliseconds, then cuts what is left. Says whether everything finished. */
  async close(timeout: number): Promise<boolean> {
    const started = performance.now();
    this.dispatcher.closing = true;
    if (this.server.listening) this.server.close();
    const busy = (): boolean => this.#sockets.size > 0 || this.dispatcher.inFlight > 0;
    for (let waited = 0; busy() && waited < timeout; waited = performance.now() - started) {
      await sleep(5);
      this.server.closeIdleConnections();
      if (waited > SILENT_GRACE) for (const socket of this.#sockets) if (socket.bytesRead === 0) socket.destroy();
    }
    const finished = !busy();
    for (const socket of this.#sockets) socket.destroy();
    return finished;
  }
}

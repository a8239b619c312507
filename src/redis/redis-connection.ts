import type { Redis, RedisOptions as ClientOptions } from 'ioredis';
import { Environment } from '../core/config/environment.js';
import { detached } from '../core/context/frame.js';
import type { ModuleRef } from '../core/injection/module-ref.js';
import { once } from '../core/once.js';
import { loadPeer } from '../core/optional-peer.js';
import { PosternError } from '../core/postern-error.js';
import { HttpException, ServiceUnavailableException } from '../http/errors/http-exception.js';
import { checkRedisUrl, redisTimeout, type RedisOptions } from './redis-options.js';

/** For a client that subscribes or blocks: it waits through an outage, and silence is no fault. */
export const PATIENT: ClientOptions = {
  enableOfflineQueue: true,
  autoResendUnfulfilledCommands: true,
  maxRetriesPerRequest: null,
  commandTimeout: undefined,
  socketTimeout: undefined,
};

/** One ioredis client, loaded and connected on first use. It reconnects by itself until it is closed. */
export class RedisConnection {
  /** Not applied by the client: each driver puts it before its own keys. */
  readonly prefix: string;
  /** In milliseconds. */
  readonly timeout: number;
  readonly #url: string;
  readonly #clientOptions: ClientOptions;
  readonly #running = new Set<Promise<unknown>>();
  #client?: Redis;
  #connecting?: Promise<void>;
  #lastError?: Error;
  #closed = false;

  private constructor(url: string, options: RedisOptions, overrides: ClientOptions) {
    this.#url = checkRedisUrl(url);
    this.prefix = options.prefix ?? 'postern:';
    this.timeout = redisTimeout(options);
    this.#clientOptions = {
      retryStrategy: (attempts) => Math.min(attempts * 50, 250),
      // After a failover the old primary still answers, as a replica.
      reconnectOnError: (error) => error.message.startsWith('READONLY'),
      ...options.client,
      keyPrefix: '',
      lazyConnect: false,
      connectTimeout: this.timeout,
      commandTimeout: this.timeout,
      socketTimeout: this.timeout,
      disconnectTimeout: 100,
      // A command whose caller was told that it failed must not be sent later.
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      ...overrides,
    };
  }

  /** Loads and opens nothing yet. */
  static async create(
    module: ModuleRef,
    options: RedisOptions,
    overrides: ClientOptions = {},
  ): Promise<RedisConnection> {
    const url = options.url ?? ((await module.make(Environment)).get('REDIS_URL') || 'redis://127.0.0.1:6379');
    return new RedisConnection(url, options, overrides);
  }

  /** The client, connected or not, for a library that drives it. */
  readonly client = once(async (): Promise<Redis> => {
    const { Redis } = await loadPeer('ioredis', 'A Redis driver', () => import('ioredis'));
    this.#refuseIfClosed();
    const client = detached(
      () => new Redis(this.#url, this.#clientOptions as ClientOptions & { replyMapping?: never }),
    );
    client.on('error', (error: Error) => (this.#lastError = error)).on('ready', () => (this.#lastError = undefined));
    return (this.#client = client);
  });

  /** Runs commands once the client is connected. Any failure of Redis becomes a 503 `E_REDIS_UNAVAILABLE`. */
  async run<T>(commands: (client: Redis) => Promise<T>): Promise<T> {
    this.#refuseIfClosed();
    let running: Promise<T> | undefined;
    try {
      const client = this.#client ?? (await this.client());
      running = client.status === 'ready' ? commands(client) : this.#connected(client).then(() => commands(client));
      this.#running.add(running);
      return await running;
    } catch (error) {
      if (error instanceof PosternError || error instanceof HttpException) throw error;
      // Only the message is kept: ioredis attaches the command's arguments, which may be secrets.
      const cause = new Error((this.#lastError ?? (error as Error)).message);
      throw new ServiceUnavailableException('A service is unavailable. Try again shortly.', {
        code: 'E_REDIS_UNAVAILABLE',
        cause,
      });
    } finally {
      this.#running.delete(running!);
    }
  }

  /** Lets what `run` has started finish, then ends the connection. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.allSettled(this.#running);
    const client = this.#client;
    if (!client || client.status === 'end') return;
    const ended = new Promise((resolve) => client.once('end', resolve));
    client.disconnect();
    await ended;
  }

  /** Settles with the next attempt to connect, so that the first call after an outage already succeeds. */
  #connected(client: Redis): Promise<void> {
    return (this.#connecting ??= new Promise<void>((resolve, reject) => {
      const settle = (error?: Error): void => {
        clearTimeout(timer);
        client.off('ready', ready).off('close', failed);
        this.#connecting = undefined;
        if (error) reject(error);
        else resolve();
      };
      const ready = (): void => settle();
      const failed = (): void => settle(new Error('Redis did not accept a connection.'));
      const timer = setTimeout(failed, this.timeout);
      client.on('ready', ready).on('close', failed);
      // ioredis gives up for good on some errors, such as a sentinel that cannot be found.
      if (client.status === 'end') detached(() => client.connect()).catch(() => {});
    }));
  }

  #refuseIfClosed(): void {
    if (!this.#closed) return;
    throw new PosternError(
      'E_APPLICATION_CLOSED',
      'Redis was used after the application closed. Finish the work before close().',
    );
  }
}

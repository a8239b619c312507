import { detached } from '../../core/context/frame.js';
import type { Logger } from '../../core/logging/logger.js';
import { once } from '../../core/once.js';
import type { RedisConnection } from '../../redis/redis-connection.js';

type Listener = (...args: unknown[]) => unknown;

/** A subscriber only listens, so it would never notice that the network has split unless it also spoke. */
const HEARTBEAT = 5000;

/** Keeps the adapter's subscriptions alive through outages. */
export class RedisSubscription {
  readonly #channels: string[] = [];
  readonly #patterns: string[] = [];
  readonly #listeners = new Map<string, Listener>();
  #subscribed = false;
  #closed = false;
  #heartbeat?: NodeJS.Timeout;

  /** What the adapter calls on its subscribing client. */
  readonly commands = {
    subscribe: (channels: string[]): unknown => this.#channels.push(...channels),
    // Only the adapter's last character is meant as a wildcard; the others come from the prefix.
    psubscribe: (pattern: string): unknown => this.#patterns.push(pattern.replace(/[\\*?[\]](?!$)/g, '\\$&')),
    on: (event: string, listener: Listener): unknown => this.#listeners.set(event, listener),
  };

  constructor(
    private readonly redis: RedisConnection,
    private readonly logger: Logger,
  ) {}

  ensure(): Promise<void> | undefined {
    return this.#subscribed ? undefined : this.#start().then(() => this.#subscribe());
  }

  close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#heartbeat);
    return this.redis.close();
  }

  readonly #start = once(() =>
    detached(async () => {
      const client = await this.redis.client();
      // A failure here ends in a new connection or the next heartbeat, and either tries again.
      const renew = (): void => void this.#subscribe().catch(() => {});
      client.on('ready', renew).on('close', () => this.#lost());
      for (const event of ['messageBuffer', 'pmessageBuffer'])
        client.on(event, (...args: unknown[]) => void this.#deliver(event, args));
      this.#heartbeat = setInterval(renew, HEARTBEAT).unref();
    }),
  );

  async #subscribe(): Promise<void> {
    await this.redis.run((client) =>
      Promise.all([client.psubscribe(...this.#patterns), client.subscribe(...this.#channels)]),
    );
    this.#subscribed = true;
  }

  #lost(): void {
    if (this.#subscribed && !this.#closed)
      this.logger.warn('Redis is out of reach: clients miss broadcasts until it is back');
    this.#subscribed = false;
  }

  async #deliver(event: string, args: unknown[]): Promise<void> {
    try {
      await this.#listeners.get(event)?.(...args);
    } catch (error) {
      this.logger.warn({ err: error }, 'A broadcast from Redis could not be read, and was dropped');
    }
  }
}

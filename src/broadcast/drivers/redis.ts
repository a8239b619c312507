import { EventEmitter } from 'node:events';
import type { Server, ServerOptions } from 'socket.io';
import { detached } from '../../core/context/frame.js';
import { Logger } from '../../core/logging/logger.js';
import { once } from '../../core/once.js';
import { loadPeer } from '../../core/optional-peer.js';
import { RedisConnection } from '../../redis/redis-connection.js';
import { checkRedisOptions, type RedisOptions } from '../../redis/redis-options.js';
import { emit, loadSocketServer, type BroadcastDriver, type BroadcastMessage, type Relay } from '../relay.js';
import { RedisSubscription } from './redis-subscription.js';

const RECHECK = 'postern:recheck:1';

/**
 * The adapter awaits none of its commands, so an outage would crash the process and tell no caller. It is therefore
 * given a stand-in for a client, and its commands are run on real ones here.
 */
function standIn(commands: object): EventEmitter {
  const ignore = (): void => {};
  const silent = { publish: ignore, subscribe: ignore, psubscribe: ignore, unsubscribe: ignore, punsubscribe: ignore };
  return Object.assign(new EventEmitter(), silent, commands);
}

class RedisRelay implements Relay {
  #encoded?: [channel: string, message: string | Buffer];

  constructor(
    private readonly publisher: RedisConnection,
    private readonly subscription: RedisSubscription,
  ) {}

  async join(io: Server, recheck: (channel?: string) => void): Promise<void> {
    io.adapter(await this.#adapter(standIn(this.subscription.commands)));
    io.on(RECHECK, (channel: unknown) => recheck(typeof channel === 'string' ? channel : undefined));
  }

  listening(): Promise<void> | undefined {
    return this.subscription.ensure();
  }

  publish(message: BroadcastMessage): Promise<void> {
    return this.#send((io) => emit(io, message));
  }

  recheck(channel?: string): Promise<void> {
    return this.#send((io) => io.serverSideEmit(RECHECK, channel ?? null));
  }

  async close(): Promise<void> {
    await Promise.all([this.publisher.close(), this.subscription.close()]);
  }

  async #send(encode: (io: Server) => unknown): Promise<void> {
    encode(await this.#sender());
    const command = this.#encoded!;
    this.#encoded = undefined;
    await this.publisher.run((client) => client.publish(...command));
  }

  /** A server with no clients. This process's own hear through Redis too, so a failed broadcast has reached nobody. */
  readonly #sender = once(() =>
    detached(async () => {
      const [SocketServer, adapter] = await Promise.all([loadSocketServer(), this.#adapter(standIn({}))]);
      return new SocketServer({ adapter });
    }),
  );

  async #adapter(subscriber: EventEmitter): Promise<ServerOptions['adapter']> {
    const { createAdapter } = await loadPeer(
      '@socket.io/redis-adapter',
      'Broadcasting through Redis',
      () => import('@socket.io/redis-adapter'),
    );
    const publisher = standIn({ publish: (...command: [string, string | Buffer]) => (this.#encoded = command) });
    return createAdapter(publisher, subscriber, { key: `${this.publisher.prefix}broadcast` });
  }
}

/** Reaches the clients of every process that uses the same server and prefix, through socket.io's Redis adapter. */
export function redisBroadcast(options: RedisOptions = {}): BroadcastDriver {
  checkRedisOptions(options);
  return {
    name: 'redis',
    async open(module) {
      const subscriber = await RedisConnection.create(module, options, { autoResubscribe: false });
      const subscription = new RedisSubscription(subscriber, await module.make(Logger));
      return new RedisRelay(await RedisConnection.create(module, options), subscription);
    },
  };
}

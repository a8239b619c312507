import type * as Bull from 'bullmq';
import type { Redis } from 'ioredis';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import { once } from '../../core/once.js';
import { loadPeer } from '../../core/optional-peer.js';
import { RedisConnection } from '../../redis/redis-connection.js';
import type { RedisOptions } from '../../redis/redis-options.js';
import type { QueueBackend, Reservation, StoredFailure, StoredJob } from '../queue-backend.js';
import { BullmqLane } from './bullmq-lane.js';

/** All of an application's BullMQ queues, on one connection. */
export class BullmqBackend implements QueueBackend {
  readonly #lanes = new Map<string, BullmqLane>();
  readonly #prefix: string;
  /** A set of the names of all queues, which BullMQ does not keep. */
  readonly #namesKey: string;
  readonly #library = once(() => loadPeer('bullmq', 'The BullMQ queue driver', () => import('bullmq')));
  #turn = 0;

  private constructor(private readonly redis: RedisConnection) {
    this.#prefix = `${redis.prefix}queue:v1`;
    this.#namesKey = `${redis.prefix}queues:v1`;
  }

  static async create(module: ModuleRef, options: RedisOptions): Promise<BullmqBackend> {
    return new BullmqBackend(await RedisConnection.create(module, options));
  }

  push(job: StoredJob, delay: number): Promise<void> {
    return this.#withLanes([job.queue], async ([lane], client) => {
      await Promise.all([client.sadd(this.#namesKey, job.queue), lane!.add(job, delay)]);
    });
  }

  reserve(queues: readonly string[] | undefined, lease: number): Promise<Reservation | undefined> {
    return this.#withLanes(queues, async (lanes) => {
      // Without an order, queues take turns to be first, so that a busy one starves no other.
      const first = queues ? 0 : this.#turn++ % Math.max(lanes.length, 1);
      for (const lane of [...lanes.slice(first), ...lanes.slice(0, first)]) {
        const reservation = await lane.reserve(lease);
        if (reservation) return reservation;
      }
      return undefined;
    });
  }

  async size(queue: string | undefined): Promise<number> {
    const sizes = await this.#askEach((lane) => lane.size(), queue === undefined ? undefined : [queue]);
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  async failures(limit: number): Promise<StoredFailure[]> {
    const failures = await this.#askEach((lane) => lane.failures(limit));
    return failures
      .flat()
      .sort((a, b) => b.failedAt - a.failedAt)
      .slice(0, limit);
  }

  async failedIds(): Promise<string[]> {
    return (await this.#askEach((lane) => lane.failedIds())).flat();
  }

  async retry(id: string): Promise<boolean> {
    return (await this.#askEach((lane) => lane.retry(id))).includes(true);
  }

  async forget(id: string): Promise<boolean> {
    return (await this.#askEach((lane) => lane.forget(id))).includes(true);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.redis.close();
    await Promise.all([...this.#lanes.values()].map((lane) => lane.close()));
  }

  #askEach<T>(ask: (lane: BullmqLane) => Promise<T>, queues?: readonly string[]): Promise<T[]> {
    return this.#withLanes(queues, (lanes) => Promise.all(lanes.map(ask)));
  }

  async #withLanes<T>(
    queues: readonly string[] | undefined,
    work: (lanes: BullmqLane[], client: Redis) => Promise<T>,
  ): Promise<T> {
    const library = await this.#library();
    return this.redis.run(async (client) => {
      const names = queues ?? (await client.smembers(this.#namesKey)).sort();
      return work(
        names.map((name) => this.#lane(name, library, client)),
        client,
      );
    });
  }

  #lane(name: string, library: typeof Bull, client: Redis): BullmqLane {
    let lane = this.#lanes.get(name);
    if (!lane) this.#lanes.set(name, (lane = new BullmqLane(name, this.#prefix, library, this.redis, client)));
    return lane;
  }
}

import { toMilliseconds, type Duration } from '../core/duration.js';
import { ServiceUnavailableException } from '../http/errors/http-exception.js';
import { Cache } from './cache.js';
import { Codec } from './codec.js';
import { MemoryCacheStore } from './stores/memory.js';

interface World {
  skipped: number;
  failing: boolean;
}

function opener(world: World): () => Promise<MemoryCacheStore> {
  const store = new MemoryCacheStore(new Map(), () => Date.now() + world.skipped);
  return async () => {
    if (!world.failing) return store;
    throw new ServiceUnavailableException('The fake cache was told to fail.', { code: 'E_CACHE_UNAVAILABLE' });
  };
}

/**
 * A working cache for tests, with a clock that the test moves. Its locks, and stores of any name, are in memory.
 *
 * @example bootstrap(AppModule, { overrides: [{ provide: Cache, useValue: new FakeCache() }] })
 */
export class FakeCache extends Cache {
  readonly #world: World;

  constructor() {
    const world = { skipped: 0, failing: false };
    super({ opener: () => opener(world), locks: opener(world), codec: new Codec(), caches: new Map() }, 'default');
    this.#world = world;
  }

  /** Ages every value and lock. */
  travel(duration: Duration): void {
    this.#world.skipped += toMilliseconds(duration);
  }

  /** Makes every operation fail as in an outage, until `recover()`. */
  fail(): void {
    this.#world.failing = true;
  }

  recover(): void {
    this.#world.failing = false;
  }
}

import { Deferred, Provides } from '../core/injection/decorators.js';
import { ServiceProvider } from '../core/injection/service-provider.js';
import { Logger } from '../core/logging/logger.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { once } from '../core/once.js';
import { PosternError } from '../core/postern-error.js';
import { StateStores } from '../core/state/state.module.js';
import { CACHE_OPTIONS, checkOptions, driverOf, type CacheOptions } from './cache-options.js';
import type { CacheStore } from './cache-store.js';
import { Cache } from './cache.js';
import { Codec } from './codec.js';
import { entityClasses } from './entity-classes.js';

@Deferred()
@Provides(Cache, 'cache')
class CacheProvider extends ServiceProvider {
  readonly #opened: CacheStore[] = [];
  #closed = false;

  override register(): void {
    this.bind(Cache, async (module) => {
      const options = await module.make(CACHE_OPTIONS);
      const state = await module.make(StateStores);
      const opener = (name: string): (() => Promise<CacheStore>) => {
        const driver = driverOf(options.stores, name);
        return once(async () => {
          if (this.#closed) {
            throw new PosternError(
              'E_APPLICATION_CLOSED',
              'The cache was used after the application closed. Finish the work before close().',
            );
          }
          const store = await driver(module, name);
          this.#opened.push(store);
          return store;
        });
      };
      const codec = new Codec(
        [...(await entityClasses(module)), ...(options.classes ?? [])],
        await module.make(Logger),
      );
      return new Cache({ opener, locks: () => state.open(options.locks), codec, caches: new Map() }, options.default);
    });
    this.alias('cache', Cache);
  }

  override async shutdown(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#opened.map(async (store) => store.close?.()));
  }
}

/** Provides `Cache`. No store is opened before its first use. */
@FrameworkModule({ providers: [CacheProvider], exports: [CacheProvider] })
export class CacheModule {
  static forRoot(options: CacheOptions = {}): DynamicModule {
    return configure(CacheModule, CACHE_OPTIONS, checkOptions(options));
  }

  static forRootAsync(options: AsyncOptions<CacheOptions>): DynamicModule {
    return configureAsync(CacheModule, CACHE_OPTIONS, {
      ...options,
      useFactory: async (...dependencies) => checkOptions(await options.useFactory(...dependencies)),
    });
  }
}

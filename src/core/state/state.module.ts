import { Environment } from '../config/environment.js';
import { Injectable } from '../injection/decorators.js';
import { ModuleRef } from '../injection/module-ref.js';
import { InjectionToken } from '../injection/token.js';
import { Logger } from '../logging/logger.js';
import { configure, configureAsync, type AsyncOptions } from '../modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../modules/module.decorator.js';
import { once } from '../once.js';
import { memoryState, MemoryStateStore } from './memory-state.js';
import type { StateDriver, StateStore } from './state-store.js';

export interface StateOptions {
  /** Default: the database when there is one, else memory. */
  store?: StateDriver;
}

const STATE_OPTIONS = new InjectionToken<StateOptions>('STATE_OPTIONS', { useFactory: () => ({}) });

/** The driver to use when none is configured. The database module provides it, globally. */
export const DEFAULT_STATE_DRIVER = new InjectionToken<StateDriver>('DEFAULT_STATE_DRIVER', {
  useFactory: memoryState,
});

/** Opens each driver's store once, and closes them with the application. */
@Injectable({ providedIn: 'root' })
export class StateStores {
  readonly #stores = new Map<StateDriver, () => Promise<StateStore>>();
  readonly #opened: StateStore[] = [];

  constructor(
    private readonly module: ModuleRef,
    private readonly environment: Environment,
    private readonly logger: Logger,
  ) {}

  /** The store of a feature's own driver, or the application's when it has none. */
  async open(own?: StateDriver): Promise<StateStore> {
    const driver =
      own ?? (await this.module.make(STATE_OPTIONS)).store ?? (await this.module.make(DEFAULT_STATE_DRIVER));
    if (!this.#stores.has(driver))
      this.#stores.set(
        driver,
        once(() => this.#create(driver)),
      );
    return this.#stores.get(driver)!();
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.#opened.map(async (store) => store.close?.()));
  }

  async #create(driver: StateDriver): Promise<StateStore> {
    const store = await driver(this.module);
    this.#opened.push(store);
    if (store instanceof MemoryStateStore && this.environment.isProduction) {
      this.logger.warn(
        'Revocations, sessions, throttles and locks are kept in memory: a restart loses them and other processes do not see them. Add DatabaseModule, or give StateModule a Redis store.',
      );
    }
    return store;
  }
}

/** Chooses where the state that security rests on is kept. */
@FrameworkModule()
export class StateModule {
  static forRoot(options: StateOptions = {}): DynamicModule {
    return configure(StateModule, STATE_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<StateOptions>): DynamicModule {
    return configureAsync(StateModule, STATE_OPTIONS, options);
  }
}

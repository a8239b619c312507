import { detached } from '../../core/context/frame.js';
import { toMilliseconds } from '../../core/duration.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import { Kernel } from '../../core/kernel.js';
import { StateStores } from '../../core/state/state.module.js';
import { withDeadline } from '../../database/engines/deadline.js';
import { API_OPTIONS, type ApiOptions, type HealthOptions } from '../api-options.js';

type Checks = NonNullable<HealthOptions['checks']>;

const STANDARD: Checks = {
  async database(module) {
    const { Database } = await import('../../database/database.js');
    if (!module.has(Database)) return;
    const database = await module.make(Database);
    await Promise.all(
      database.connections.all.map(async ({ name }) => (await database.connection(name)).query<unknown>('SELECT 1')),
    );
  },
  state: async (module) => void (await (await (await module.make(StateStores)).open()).get('health:v1')),
};

/** Finds out whether the application can serve requests. */
@Injectable()
export class Readiness {
  closing = false;
  readonly #checks: Checks;
  readonly #timeout: number;
  #running?: Promise<boolean>;

  constructor(
    @Inject(API_OPTIONS) { health }: ApiOptions,
    private readonly kernel: Kernel,
  ) {
    const { checks, timeout = 5 } = health || {};
    this.#checks = { ...STANDARD, ...checks };
    this.#timeout = toMilliseconds(timeout, 'health.timeout');
  }

  /** Callers at the same time share one round, so that a flood of them costs the dependencies little. */
  async isReady(): Promise<boolean> {
    if (this.closing) return false;
    this.#running ??= detached(() => this.#round()).finally(() => (this.#running = undefined));
    return (await this.#running) && !this.closing;
  }

  async #round(): Promise<boolean> {
    const module: ModuleRef = this.kernel.main.root;
    const passes = async ([name, check]: [string, Checks[string]]): Promise<boolean> => {
      let err: unknown;
      try {
        if ((await withDeadline(Promise.resolve(check(module)), this.#timeout)) !== false) return true;
      } catch (error) {
        err = error;
      }
      this.kernel.logger.warn({ check: name, err }, 'A readiness check failed');
      return false;
    };
    return (await Promise.all(Object.entries(this.#checks).map(passes))).every(Boolean);
  }
}

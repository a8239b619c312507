import type { IncomingMessage } from 'node:http';
import type { Context } from '../../core/context/context.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import type { Handle } from '../../core/injection/provider.js';
import { Kernel } from '../../core/kernel.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError, throwAll } from '../../core/postern-error.js';
import type { StateStore } from '../../core/state/state-store.js';
import { StateStores } from '../../core/state/state.module.js';
import type { Route } from '../../http/routing/route.js';
import { AUTH_OPTIONS, type AuthOptions } from '../auth-options.js';
import { lazyHandle } from '../lazy-handle.js';
import { providerHandle } from '../users/provider-handle.js';
import { Revocations } from '../users/revocations.js';
import { Users } from '../users/users.js';
import type { GuardDriver, GuardFactory } from './guard-driver.js';

/** The named guards of one application. */
@Injectable()
export class GuardRegistry {
  readonly defaultName: string;
  readonly state: Handle<StateStore>;
  /** For the test kit: an answer that it gives is used without asking the guard. */
  standIn?: (
    request: IncomingMessage,
    guard: string,
    context: Context,
  ) => ReturnType<GuardDriver['identify']> | undefined;
  readonly #drivers = new Map<string, GuardDriver>();
  readonly #revocations: Revocations;
  readonly #adding: Promise<void>[] = [];
  /** Names in use that `extend` may still supply. It is undefined once the boot is over. */
  #awaited?: { name: string; place: string; isRoute: boolean }[] = [];

  constructor(
    @Inject(AUTH_OPTIONS) private readonly options: AuthOptions,
    private readonly kernel: Kernel,
    stores: StateStores,
  ) {
    this.defaultName = options.default ?? Object.keys(options.guards ?? {})[0] ?? '';
    this.state = lazyHandle(() => stores.open(options.store));
    this.#revocations = new Revocations(this.state);
  }

  get drivers(): ReadonlyMap<string, GuardDriver> {
    return this.#drivers;
  }

  async onModuleInit(): Promise<void> {
    for (const [name, factory] of Object.entries(this.options.guards ?? {})) await this.#create(name, factory);
    this.expect(this.defaultName, "AuthModule's `default`");
  }

  async onApplicationBootstrap(): Promise<void> {
    await Promise.all(this.#adding);
    const awaited = this.#awaited ?? [];
    this.#awaited = undefined;
    throwAll(
      awaited.flatMap(({ name, place, isRoute }) => {
        const driver = this.#drivers.get(name);
        if (!driver) return this.#unknown(name, place);
        if (!isRoute || !driver.mount) return [];
        return new PosternError(
          'E_INVALID_GUARD',
          `The guard '${name}' adds to routes, but extend() ran after ${place} was compiled. List it in AuthModule's \`guards\`.`,
        );
      }),
    );
  }

  add(name: string, factory: GuardFactory): Promise<void> {
    const adding = this.#create(name, factory);
    if (this.#awaited) {
      this.#adding.push(adding);
      // The boot reports the failure, also when the caller does not wait.
      adding.catch(() => {});
    }
    return adding;
  }

  get(name: string, place = 'This call'): GuardDriver {
    const driver = this.#drivers.get(name);
    if (driver) return driver;
    throw this.#unknown(name, place);
  }

  usersOf(name: string): Users {
    return this.get(name).users ?? unsupported(name, 'has no user provider');
  }

  /** Checks a name now, or at the end of the boot if that is still under way. */
  expect(name: string, place: string, isRoute = false): GuardDriver | undefined {
    if (!this.#awaited || this.#drivers.has(name)) return this.get(name, place);
    this.#awaited.push({ name, place, isRoute });
    return undefined;
  }

  mount(name: string, route: Route): MaybePromise<void> {
    return this.expect(name, route.label, true)?.mount?.(route);
  }

  async #create(name: string, factory: GuardFactory): Promise<void> {
    const made =
      typeof factory === 'function'
        ? factory({
            name,
            module: this.kernel.main.root,
            state: this.state,
            users: (source) => new Users(providerHandle(source, name, this.kernel), this.#revocations),
          })
        : undefined;
    const driver = await made;
    if (typeof driver?.identify !== 'function') {
      throw new PosternError(
        'E_INVALID_GUARD',
        `The guard '${name}' is not a guard factory. Give the result of jwtGuard(), or a function that returns an object with identify().`,
      );
    }
    if (this.#drivers.has(name))
      throw new PosternError('E_INVALID_GUARD', `There is already a guard named '${name}'. Choose another name.`);
    this.#drivers.set(name, driver);
  }

  #unknown(name: string, place: string): PosternError {
    const known = [...this.#drivers.keys()];
    return new PosternError(
      'E_UNKNOWN_GUARD',
      `${place} names the guard '${name}', which does not exist.${didYouMean(String(name), known)} Add it to AuthModule's \`guards\` (${known.join(', ') || 'none so far'}).`,
    );
  }
}

export function unsupported(guard: string, lack: string): never {
  throw new PosternError('E_GUARD_UNSUPPORTED', `The guard '${guard}' ${lack}. Choose another with auth.guard(name).`);
}

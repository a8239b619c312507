import type { Context } from './context/context.js';
import type { MaybePromise } from './maybe-promise.js';

/** Runs when the instance is built, after its dependencies' own. */
export interface OnModuleInit {
  onModuleInit(): unknown;
}

/** Runs once every eager provider is built; for a later one, right after `onModuleInit`. */
export interface OnApplicationBootstrap {
  onApplicationBootstrap(): unknown;
}

/** Runs at close while every service is still open: the place to stop taking work. */
export interface BeforeApplicationShutdown {
  beforeApplicationShutdown(signal?: string): unknown;
}

/** Runs at close, in the reverse order of building. For a request-scoped instance, when its request ends. */
export interface OnModuleDestroy {
  onModuleDestroy(): unknown;
}

/** Runs right after the instance's `onModuleDestroy`. */
export interface OnApplicationShutdown {
  onApplicationShutdown(signal?: string): unknown;
}

type Hooks = Partial<
  OnModuleInit & OnApplicationBootstrap & BeforeApplicationShutdown & OnModuleDestroy & OnApplicationShutdown
>;

function has(value: unknown, ...hooks: (keyof Hooks)[]): value is Hooks {
  // `in` comes first because a proxy may answer every property with a function.
  return (
    typeof value === 'object' &&
    value !== null &&
    hooks.some((hook) => hook in value && typeof (value as Hooks)[hook] === 'function')
  );
}

export function hasStartUpHook(value: unknown): boolean {
  return has(value, 'onModuleInit', 'onApplicationBootstrap');
}

/** Calls the hooks of what was built, and remembers the order for closing. */
export class Lifecycle {
  closed = false;
  readonly #entered = new WeakSet<object>();
  readonly #open: Hooks[] = [];
  readonly #inProgress = new Set<Promise<unknown>>();
  #awaitingBootstrap?: Hooks[] = [];

  async enter(instance: unknown, context: Context | undefined): Promise<void> {
    const starts = has(instance, 'onModuleInit', 'onApplicationBootstrap');
    const closes = has(instance, 'beforeApplicationShutdown', 'onModuleDestroy', 'onApplicationShutdown');
    // A factory may return an instance that another token already built.
    if (!(starts || closes) || this.#entered.has(instance)) return;
    await instance.onModuleInit?.();
    if (this.#awaitingBootstrap) this.#awaitingBootstrap.push(instance);
    else await instance.onApplicationBootstrap?.();
    this.#entered.add(instance);
    if (!closes) return;
    if (context) context.defer(() => instance.onModuleDestroy?.());
    else this.#open.push(instance);
  }

  onClose(close: () => MaybePromise<void>): void {
    this.#open.push({ onApplicationShutdown: close });
  }

  async finishBootstrap(): Promise<void> {
    // A hook may build more, which joins the end of the same list.
    for (const instance of this.#awaitingBootstrap ?? []) await instance.onApplicationBootstrap?.();
    this.#awaitingBootstrap = undefined;
  }

  async waitBeforeClosing<T>(work: Promise<T>): Promise<T> {
    this.#inProgress.add(work);
    try {
      return await work;
    } finally {
      this.#inProgress.delete(work);
    }
  }

  /** Closes everything even when a hook fails, and returns the failures. */
  async close(signal?: string): Promise<unknown[]> {
    const failures: unknown[] = [];
    const guarded = async (hook: () => unknown): Promise<void> => {
      try {
        await hook();
      } catch (error) {
        failures.push(error);
      }
    };
    await this.#settle();
    for (const instance of this.#open.toReversed()) await guarded(() => instance.beforeApplicationShutdown?.(signal));
    while (this.#open.length > 0) {
      const instance = this.#open.pop()!;
      await guarded(() => instance.onModuleDestroy?.());
      await guarded(() => instance.onApplicationShutdown?.(signal));
    }
    this.closed = true;
    return failures;
  }

  /** What is being built must be closed too, but a build that hangs must not hold the shutdown for ever. */
  async #settle(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise<true>((resolve) => (timer = setTimeout(resolve, 10_000, true)));
    while (this.#inProgress.size > 0) {
      if ((await Promise.race([Promise.allSettled(this.#inProgress), patience])) === true) break;
    }
    clearTimeout(timer);
  }
}

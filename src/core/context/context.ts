import { randomUUID } from 'node:crypto';
import type { Token } from '../injection/token.js';
import type { Kernel } from '../kernel.js';
import { currentFrame } from './frame.js';

/** Names one typed value on a context. */
export class ContextKey<T> {
  declare private readonly valueType?: T;

  constructor(readonly name: string) {}
}

/** The state of one request, job or command. */
export class Context {
  /** `undefined` until a guard has looked, `null` for a guest. */
  user: object | null | undefined = undefined;
  /** The name of the guard that identified the user. */
  guard: string | undefined = undefined;

  /** @internal */
  readonly kernel: Kernel;
  #values?: Map<object, unknown>;
  #deferred?: (() => unknown)[];
  #ended = false;

  /** @internal */
  constructor(
    kernel: Kernel,
    readonly id: string = randomUUID(),
  ) {
    this.kernel = kernel;
  }

  get<T>(key: ContextKey<T>): T | undefined {
    return this.#values?.get(key) as T | undefined;
  }

  set<T>(key: ContextKey<T>, value: T): T {
    (this.#values ??= new Map()).set(key, value);
    return value;
  }

  /** Resolves a service of this context's application. */
  make<T>(token: Token<T>): Promise<T> {
    return this.kernel.make(token);
  }

  /** Runs `cleanUp` when the request, job or command has ended. The last one added runs first. */
  defer(cleanUp: () => unknown): void {
    (this.#deferred ??= []).push(cleanUp);
    if (this.#ended) void this.end();
  }

  /** @internal Builds a request-scoped instance once. */
  scoped(key: object, build: () => Promise<unknown>): Promise<unknown> {
    const values = (this.#values ??= new Map<object, unknown>());
    let instance = values.get(key) as Promise<unknown> | undefined;
    if (!instance) {
      values.set(key, (instance = build()));
      instance.catch(() => values.delete(key));
    }
    return instance;
  }

  /** @internal */
  end(): Promise<void> | undefined {
    this.#ended = true;
    const cleanUps = this.#deferred;
    this.#deferred = undefined;
    return cleanUps && this.kernel.lifecycle.waitBeforeClosing(this.#cleanUp(cleanUps));
  }

  async #cleanUp(cleanUps: (() => unknown)[]): Promise<void> {
    for (const cleanUp of cleanUps.reverse()) {
      try {
        await cleanUp();
      } catch (error) {
        this.kernel.logger.error({ err: error, request_id: this.id }, 'A clean-up failed');
      }
    }
  }
}

/** The request, job or command in progress, if any. */
export function currentContext(): Context | undefined {
  return currentFrame()?.context;
}

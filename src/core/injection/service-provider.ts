import type { MaybePromise } from '../maybe-promise.js';
import { PosternError } from '../postern-error.js';
import { ModuleRef } from './module-ref.js';
import type { Provider, Scope } from './provider.js';
import type { Class, Token } from './token.js';

interface Attachment {
  module: ModuleRef;
  /** Set while `register()` runs. */
  bindings?: Provider[];
}

const attachments = new WeakMap<ServiceProvider, Attachment>();

/**
 * Binds services and manages their life. With `@Deferred()`, it boots when one of its tokens is first resolved.
 *
 * @example
 * @Deferred()
 * @Provides(SearchClient)
 * class SearchProvider extends ServiceProvider {
 *   register() {
 *     this.bind(SearchClient, () => SearchClient.connect());
 *   }
 * }
 */
export abstract class ServiceProvider {
  /** Always runs, before any `boot()`. It only binds, and is synchronous. */
  register(): void {}

  /** Runs once: at start, or for a deferred provider on first use. It may resolve its own tokens. */
  boot(): MaybePromise<void> {}

  /** Runs at close, if `boot()` succeeded. */
  shutdown(): MaybePromise<void> {}

  protected bind<T>(
    token: Token<T>,
    factory: (module: ModuleRef) => MaybePromise<T>,
    options: { scope?: Scope } = {},
  ): void {
    this.provide({ provide: token, useFactory: factory, inject: [ModuleRef], ...options });
  }

  protected alias<T>(alias: Token<T>, token: Token<T>): void {
    this.provide({ provide: alias, useExisting: token });
  }

  /** Binds any kind of provider. Unlike those of `bind`, its dependencies are checked at boot. */
  protected provide(provider: Provider): void {
    const bindings = attachments.get(this)?.bindings;
    if (!bindings) throw this.#misuse('binds outside register(). Move the binding into register().');
    bindings.push(provider);
  }

  protected make<T>(token: Token<T>): Promise<T> {
    return this.#module().make(token);
  }

  /** The singleton, if something has built it: what `shutdown()` needs. */
  protected existing<T>(token: Token<T>): T | undefined {
    return this.#module().existing(token);
  }

  #module(): ModuleRef {
    const attachment = attachments.get(this);
    if (!attachment || attachment.bindings) {
      throw this.#misuse('resolves a service before the graph is complete. Do that in boot() or in a factory.');
    }
    return attachment.module;
  }

  #misuse(problem: string): PosternError {
    return new PosternError('E_INVALID_SERVICE_PROVIDER', `${this.constructor.name} ${problem}`);
  }
}

export function isServiceProvider(provider: unknown): provider is Class<ServiceProvider> {
  return typeof provider === 'function' && provider.prototype instanceof ServiceProvider;
}

/** Runs `register()` and returns what it bound. */
export function collectBindings(provider: ServiceProvider, module: ModuleRef): Provider[] {
  const bindings: Provider[] = [];
  attachments.set(provider, { module, bindings });
  const result: unknown = provider.register();
  attachments.set(provider, { module });
  if (result instanceof Promise) {
    result.catch(() => {});
    throw new PosternError(
      'E_INVALID_SERVICE_PROVIDER',
      `${provider.constructor.name}.register() is async. It may only bind: await things in a factory or in boot().`,
    );
  }
  return bindings;
}

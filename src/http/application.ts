import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Express } from 'express';
import { checkConfigs } from '../core/config/config.module.js';
import type { Context } from '../core/context/context.js';
import { toMilliseconds } from '../core/duration.js';
import type { Provider } from '../core/injection/provider.js';
import type { Class, Token } from '../core/injection/token.js';
import { Kernel, type KernelOptions } from '../core/kernel.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import type { DynamicModule } from '../core/modules/module.decorator.js';
import { once } from '../core/once.js';
import { PosternError } from '../core/postern-error.js';
import type { HttpOptions } from './http.module.js';
import { Urls } from './routing/urls.js';
import { createHttpLayer, httpProviders, type HttpLayer } from './server/http-layer.js';

export interface BootstrapOptions extends KernelOptions {
  /** Takes precedence over `HttpModule`'s options. */
  http?: HttpOptions;
}

/** A booted application. */
export class Application {
  /** @internal */
  readonly kernel: Kernel;
  readonly #http: HttpLayer;
  readonly #shutdownTimeout: number;
  #url?: string;
  #closing?: Promise<void>;

  private constructor(kernel: Kernel, http: HttpLayer) {
    this.kernel = kernel;
    this.#http = http;
    this.#shutdownTimeout = toMilliseconds(http.options.shutdownTimeout ?? 30, 'shutdownTimeout');
  }

  /** @internal With `start` off, it stops after the checks: no provider boots and no start-up hook of its own accord. */
  static async create(
    root: Class | DynamicModule,
    options: BootstrapOptions,
    builtIns: readonly Provider[],
    start = true,
  ): Promise<Application> {
    const kernel = new Kernel(root, options, [...httpProviders(options.http), ...builtIns]);
    return kernel.run(async () => {
      try {
        checkConfigs(kernel.discovery, kernel.environment);
        await kernel.configureLogging();
        const application = new Application(kernel, await createHttpLayer(kernel));
        await kernel.announce(kernel.main);
        if (start) await kernel.start(kernel.main);
        return application;
      } catch (error) {
        // The first error is the one to report; close() logs its own.
        await kernel.close().catch(() => {});
        throw error;
      }
    });
  }

  /** The Express application. What is added to it runs before the body is read and before controllers. */
  get express(): Express {
    return this.#http.host.load();
  }

  /** Where the server listens, such as `http://127.0.0.1:3000`, once it does. */
  get url(): string | undefined {
    return this.#url;
  }

  /** Resolves what the root module sees, else the only provider of that token. `module` chooses among several. */
  make<T>(token: Token<T>, options?: { module?: Class }): Promise<T> {
    return this.kernel.make(token, options);
  }

  /** Runs `work` as a request would run: with an id in the log and request-scoped services of its own. */
  runInContext<T>(work: (context: Context) => MaybePromise<T>): Promise<T> {
    return this.kernel.runInContext(work);
  }

  /** Without a `host`, it listens on every interface. */
  async listen(port: number, host?: string): Promise<Server> {
    const { server, options } = this.#http;
    if (this.#closing)
      throw new PosternError('E_APPLICATION_CLOSED', 'A closed application cannot listen. Bootstrap a new one.');
    await this.kernel.run(async () => {
      await this.#attachPlugins();
      await server.listen(port, host);
    });
    const { address, port: bound } = server.server.address() as AddressInfo;
    const name =
      address === '::' || address === '0.0.0.0' ? 'localhost' : address.includes(':') ? `[${address}]` : address;
    this.#url = (await this.make(Urls)).listeningOn = `http://${name}:${bound}`;
    for (const signal of options.shutdownSignals ?? ['SIGTERM', 'SIGINT']) {
      process.on(signal, this.#onSignal);
      this.#signals.push(signal);
    }
    return server.server;
  }

  /** Finishes the requests in flight, then closes what was built, in reverse order. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  readonly #signals: NodeJS.Signals[] = [];

  readonly #attachPlugins = once(async () => {
    for (const plugin of this.#http.plugins) await plugin.attach?.(this.#http.server.server);
  });

  readonly #onSignal = (signal: NodeJS.Signals): void => {
    this.#closing ??= this.#close(signal);
    void this.#closing
      .catch(() => (process.exitCode = 1))
      // The process ends by itself. If a stray timer or socket holds it, the signal gets its usual effect.
      .finally(() => setTimeout(() => process.kill(process.pid, signal), 2000).unref());
  };

  async #close(signal?: string): Promise<void> {
    const { server, plugins } = this.#http;
    const { logger } = this.kernel;
    const closed = server.close(this.#shutdownTimeout);
    for (const outcome of await Promise.allSettled(plugins.map(async (plugin) => plugin.drain?.()))) {
      if (outcome.status === 'rejected') logger.error({ err: outcome.reason as unknown }, 'A plugin failed to drain');
    }
    if (!(await closed)) logger.warn('Requests were still in flight at the shutdown time-out, and were cut off');
    try {
      await this.kernel.close(signal);
    } finally {
      // Kept until now, since npm and terminals often deliver one signal twice.
      for (const name of this.#signals) process.off(name, this.#onSignal);
    }
  }
}

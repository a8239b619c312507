import { Environment, type EnvironmentOptions } from './config/environment.js';
import { Context } from './context/context.js';
import { currentFrame, runInFrame } from './context/frame.js';
import { Injector } from './injection/injector.js';
import type { Provider } from './injection/provider.js';
import { tokenName, type Class, type Token } from './injection/token.js';
import { Lifecycle } from './lifecycle.js';
import { Logger } from './logging/logger.js';
import { LOGGING_OPTIONS, type LoggingOptions } from './logging/logging.module.js';
import type { MaybePromise } from './maybe-promise.js';
import { Discovery } from './modules/discovery.js';
import { checkGraph } from './modules/graph-check.js';
import { ModuleGraph, type Batch } from './modules/module-graph.js';
import type { ModuleNode } from './modules/module-node.js';
import type { DynamicModule } from './modules/module.decorator.js';
import { tokenOf, type ProviderNode } from './modules/provider-node.js';
import { ambiguousProvider, missingProvider } from './modules/wiring-errors.js';
import { PosternError } from './postern-error.js';

export interface KernelOptions extends EnvironmentOptions {
  /** Providers that replace those with the same token, in whichever module. Meant for tests. */
  overrides?: readonly Provider[];
  /** Takes precedence over `LoggingModule`'s options. */
  logging?: LoggingOptions;
}

const running = new Set<Kernel>();

/** The application of the current request, job or command, else the only one running. */
export function currentKernel(): Kernel {
  const kernel = currentFrame()?.kernel;
  if (kernel && !kernel.lifecycle.closed) return kernel;
  const [only] = running;
  if (only && running.size === 1) return only;
  throw new PosternError(
    'E_NO_APPLICATION',
    `This call needs an application, and ${running.size} are running. Make it during a request, or inside app.runInContext().`,
  );
}

/** An application without its transport: the graph, the container and their life. */
export class Kernel {
  readonly overrides: ReadonlyMap<Token, Provider>;
  readonly environment: Environment;
  readonly logger: Logger;
  readonly lifecycle = new Lifecycle();
  readonly injector = new Injector(this);
  readonly graph = new ModuleGraph(this);
  readonly discovery = new Discovery();
  /** The root module with its imports. */
  readonly main: Batch;
  /** Sees each batch after its check and before its start. The HTTP layer compiles routes here. */
  onBatch?: (batch: Batch) => Promise<void>;
  readonly #discovered = new WeakSet<ProviderNode>();
  readonly #announced = new WeakMap<Batch, Promise<void>>();
  readonly #startChecks: ((batch: Batch) => MaybePromise<void>)[] = [];
  readonly #found = new Map<Token, ProviderNode>();

  /** Registers and checks the graph. It builds nothing. */
  constructor(
    root: Class | DynamicModule,
    private readonly options: KernelOptions,
    builtIns: readonly Provider[],
  ) {
    this.overrides = new Map(options.overrides?.map((provider) => [tokenOf(provider), provider]));
    this.environment = Environment.load(options);
    this.logger = new Logger(this.environment, options.logging);
    const own: Provider[] = [
      { provide: Kernel, useValue: this },
      { provide: Environment, useValue: this.environment },
      { provide: Logger, useValue: this.logger },
      { provide: Discovery, useValue: this.discovery },
    ];
    const nodes = [...own, ...builtIns].map((provider) => this.graph.builtIn.add(provider));
    this.main = this.graph.add(root);
    checkGraph(nodes, this.graph.modules);
    this.#discover([this.graph.builtIn, ...this.main.modules]);
  }

  /** Runs `work` with this application as the current one, outside any request. */
  run<T>(work: () => T): T {
    return runInFrame({ kernel: this }, work);
  }

  /** Runs `work` as a job or command: with an id, request-scoped services and clean-ups of its own. */
  async runInContext<T>(work: (context: Context) => MaybePromise<T>, id?: string): Promise<T> {
    const context = new Context(this, id);
    return runInFrame({ kernel: this, context }, async () => {
      try {
        return await work(context);
      } finally {
        await context.end();
      }
    });
  }

  async configureLogging(): Promise<void> {
    if (!this.graph.builtIn.has(LOGGING_OPTIONS)) return;
    this.logger.configure({ ...(await this.make(LOGGING_OPTIONS)), ...this.options.logging });
  }

  async announce(batch: Batch): Promise<void> {
    this.#discover(batch.modules);
    const announced = this.#announced.get(batch) ?? Promise.resolve(this.onBatch?.(batch));
    this.#announced.set(batch, announced);
    await announced.catch((error: unknown) => {
      this.#announced.delete(batch);
      throw error;
    });
  }

  /** Boots the eager service providers, then builds what has a start-up hook. */
  async start(batch: Batch): Promise<void> {
    if (batch === this.main) running.add(this);
    const modules = batch === this.main ? [this.graph.builtIn, ...batch.modules] : this.#lazyImports(batch.root);
    for (const { deferred, startUp } of modules.flatMap((module) => module.serviceProviders)) {
      if (!deferred) await startUp.run();
    }
    for (const node of modules.flatMap((module) => [...module.providers.values()])) {
      if (node.eager && node.links) await this.injector.resolve(node);
    }
    if (batch === this.main) await this.lifecycle.finishBootstrap();
    await this.checkStarted(batch);
  }

  /** Runs the checks given to `afterStart`. `postern check` calls it without a start. */
  async checkStarted(batch: Batch): Promise<void> {
    for (const check of this.#startChecks) await check(batch);
  }

  /** Adds a check that needs what providers set up as they start. Throwing fails the boot, or the lazy module's load. */
  afterStart(check: (batch: Batch) => MaybePromise<void>): void {
    this.#startChecks.push(check);
  }

  async make<T>(token: Token<T>, options: { module?: Class } = {}): Promise<T> {
    return options.module ? this.#module(options.module).make(token) : this.resolve(token);
  }

  /** Like `make`, but synchronous once a singleton is built. */
  resolve<T>(token: Token<T>): MaybePromise<T> {
    let node = this.#found.get(token);
    if (!node) this.#found.set(token, (node = this.#findAnywhere(token)));
    return this.injector.resolve(node) as MaybePromise<T>;
  }

  async close(signal?: string): Promise<void> {
    const failures = await this.run(() => this.lifecycle.close(signal));
    running.delete(this);
    for (const error of failures) this.logger.error({ err: error }, 'A shutdown hook failed');
    if (failures.length > 0) {
      throw new PosternError(
        'E_SHUTDOWN_FAILED',
        `Everything was closed, but these hooks failed: ${failures.map(String).join('; ')}`,
        {
          cause: failures[0],
        },
      );
    }
  }

  /** What the root module sees, else the one provider of that token in any module. */
  #findAnywhere(token: Token): ProviderNode {
    const { root } = this.main;
    const need = { token, place: 'app.make()' };
    if (root.has(token)) return root.checked(need);
    const owners = [...this.graph.modules].filter((module) => module.providers.has(token));
    const [first, second] = owners.filter((module) => module.type).map((module) => module.providers.get(token)!);
    if (first && second) throw ambiguousProvider(need.place, first, second);
    // A lazy module's stand-in comes first, since it waits for the module to start.
    const owner = owners.find((module) => !module.type) ?? first?.module;
    if (!owner) throw missingProvider(need, root, []);
    return owner.checked(need);
  }

  /** With those that another lazy module brought first, since that one may not have finished starting them. */
  #lazyImports(module: ModuleNode, seen = new Set(this.main.modules)): ModuleNode[] {
    if (seen.has(module)) return [];
    seen.add(module);
    return [...module.imports.flatMap((imported) => this.#lazyImports(imported, seen)), module];
  }

  #module(type: Class): ModuleNode {
    const module = [...this.graph.modules].find((candidate) => candidate.type === type);
    if (module) return module;
    throw new PosternError(
      'E_INVALID_MODULE',
      `${tokenName(type)} is not part of this application. Import it in a module.`,
    );
  }

  #discover(modules: readonly ModuleNode[]): void {
    for (const module of modules) {
      for (const node of module.providers.values()) {
        const { type, token } = node;
        if (!type || !node.links || this.#discovered.has(node)) continue;
        this.discovery.add({ type, token, module, get: () => this.injector.resolve(node) as MaybePromise<object> });
        this.#discovered.add(node);
      }
    }
  }
}

import { Container } from 'inversify';
import { currentFrame, runInFrame, type Frame } from '../context/frame.js';
import type { Kernel } from '../kernel.js';
import type { MaybePromise } from '../maybe-promise.js';
import type { ProviderNode } from '../modules/provider-node.js';
import { circularDependency } from '../modules/wiring-errors.js';
import { once } from '../once.js';
import { PosternError } from '../postern-error.js';
import { Attempt } from './attempt.js';
import type { Need } from './needs.js';
import type { Lazy } from './provider.js';
import type { StartUp } from './start-up.js';

/** inversify would keep a singleton's rejection for good, so a failure travels through it as a value. */
type Outcome = { value: unknown } | { error: unknown };

/** A build in progress. */
interface Build {
  attempt: Attempt;
  /** Set between construction and the end of the start-up hooks. */
  constructed?: { value: unknown };
}

/** Builds the nodes of a checked graph on an inversify container. A node is bound when it is first asked for. */
export class Injector {
  readonly #container = new Container();
  readonly #bindings = new Map<ProviderNode, symbol>();
  readonly #singletonBuilds = new Map<ProviderNode, Build>();

  constructor(private readonly kernel: Kernel) {}

  resolve(node: ProviderNode): MaybePromise<unknown> {
    if (this.kernel.lifecycle.closed) {
      const message = `${node.name} was asked for after the application closed. Finish the work before close().`;
      return Promise.reject(new PosternError('E_APPLICATION_CLOSED', message));
    }
    return node.started && node.built ? node.built.value : this.#startAndGet(node);
  }

  lazy(node: ProviderNode): Lazy<unknown> {
    const resolve = async (): Promise<unknown> => this.resolve(node);
    // A transient dependency belongs to its holder, however often get() is called.
    if (node.scope !== 'transient' || node.kind === 'alias' || node.kind === 'lazy') return { get: resolve };
    // One that holds a request's service must not be handed to the next request.
    if (node.heldRequestScope) return { get: () => currentFrame()?.context?.scoped(resolve, resolve) ?? resolve() };
    const context = currentFrame()?.context;
    // A singleton's is built outside the request that first asks, as the singleton was.
    const holderFrame = (now = currentFrame()): Frame =>
      context ? { ...now, context } : { kernel: this.kernel, attempt: now?.attempt };
    return { get: once(() => runInFrame(holderFrame(), resolve)) };
  }

  /** Providers boot before anything is built, so that a `boot()` may resolve the very service that woke it. */
  async #startAndGet(node: ProviderNode): Promise<unknown> {
    if (!node.started) for (const startUp of pendingStartUps(node)) await startUp.run();
    return this.#get(node);
  }

  async #get(node: ProviderNode): Promise<unknown> {
    if (node.built) return node.built.value;
    if (node.kind === 'lazy') return node.create([]);
    if (node.scope !== 'request') return this.#fromContainer(node);

    const context = currentFrame()?.context;
    if (!context || context.kernel !== this.kernel) {
      throw new PosternError(
        'E_NO_REQUEST_CONTEXT',
        `${node.name} is request-scoped, but no request is in progress. Resolve it during a request, or inside app.runInContext().`,
      );
    }
    return context.scoped(node, () => this.#fromContainer(node));
  }

  async #fromContainer(node: ProviderNode): Promise<unknown> {
    const running = this.#singletonBuilds.get(node);
    const circle = running?.attempt.join();
    if (running && circle) {
      // Lets a constructor that called lazy.get() return first.
      await Promise.resolve();
      if (running.constructed) return running.constructed.value;
      throw circularDependency(circle);
    }

    const id = this.#bindings.get(node) ?? this.#bind(node);
    const outcome = await this.#container.getAsync<Outcome>(id);
    if ('value' in outcome) return outcome.value;
    if (node.scope === 'singleton' && this.#bindings.get(node) === id) {
      this.#bindings.delete(node);
      await this.#container.unbindAsync(id);
    }
    throw outcome.error;
  }

  #bind(node: ProviderNode): symbol {
    const id = Symbol(node.name);
    const binding = this.#container.bind<Outcome>(id).toDynamicValue(() =>
      this.#build(node).then(
        (value) => ({ value }),
        (error: unknown) => ({ error }),
      ),
    );
    if (node.scope === 'singleton') binding.inSingletonScope();
    else binding.inTransientScope();
    this.#bindings.set(node, id);
    return id;
  }

  async #build(node: ProviderNode): Promise<unknown> {
    const build: Build = { attempt: new Attempt(node.name) };
    const own: Frame = { kernel: this.kernel };
    if (node.scope !== 'singleton') {
      return build.attempt.run({ ...currentFrame(), ...own }, () => this.#construct(node, build));
    }
    // A singleton outlives the request that first needs it, so it must not capture that request.
    this.#singletonBuilds.set(node, build);
    try {
      const work = build.attempt.run(own, () => this.#construct(node, build));
      const value = await this.kernel.lifecycle.waitBeforeClosing(work);
      node.built = { value };
      return value;
    } finally {
      this.#singletonBuilds.delete(node);
    }
  }

  async #construct(node: ProviderNode, build: Build): Promise<unknown> {
    // Unwinds the stack, which a long chain of dependencies would overflow.
    await Promise.resolve();
    const values: unknown[] = [];
    for (const { need, node: target } of node.links ?? []) values.push(await this.#supply(need, target));
    const created = node.create(values);
    const value: unknown = node.kind === 'class' ? created : await created;
    build.constructed = { value };
    if (node.kind !== 'alias') await this.kernel.lifecycle.enter(value, currentFrame()?.context);
    return value;
  }

  #supply(need: Need, target: ProviderNode | undefined): unknown {
    if (!target) return undefined;
    return need.lazy ? this.lazy(target) : this.#get(target);
  }
}

/** The boots and loads that `root` still waits for, dependencies first. It marks the nodes that wait for none. */
function pendingStartUps(root: ProviderNode): Set<StartUp> {
  const pending = new Set<StartUp>();
  const seen = new Set<ProviderNode>();
  const stack = [{ node: root, expanded: false }];
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { node, expanded } = top;
    if (node.started || (!expanded && seen.has(node))) continue;
    const held = node.links?.flatMap((link) => (link.need.lazy ? [] : (link.node ?? []))) ?? [];
    if (!expanded) {
      seen.add(node);
      stack.push({ node, expanded: true }, ...held.reverse().map((below) => ({ node: below, expanded: false })));
    } else if (node.startUp && !node.startUp.done) pending.add(node.startUp);
    else node.started = held.every((below) => below.started);
  }
  return pending;
}

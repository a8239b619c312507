import { classSettings } from '../injection/decorators.js';
import { ModuleRef } from '../injection/module-ref.js';
import type { Need } from '../injection/needs.js';
import type { Handle, Provider } from '../injection/provider.js';
import type { StartUp } from '../injection/start-up.js';
import { InjectionToken, type Class, type Token } from '../injection/token.js';
import type { Kernel } from '../kernel.js';
import { checkGraph } from './graph-check.js';
import { createNode, tokenOf, type ProviderNode } from './provider-node.js';
import { ambiguousProvider, missingProvider } from './wiring-errors.js';

/** One module of one application: its providers, and what it can see. */
export class ModuleNode extends ModuleRef {
  readonly providers = new Map<Token, ProviderNode>();
  readonly controllers: ProviderNode[] = [];
  readonly imports: ModuleNode[] = [];
  readonly exportedTokens = new Set<Token>();
  readonly exportedModules: ModuleNode[] = [];
  readonly serviceProviders: { type: Class; deferred: boolean; tokens: Token[]; startUp: StartUp }[] = [];
  #self?: ProviderNode;

  constructor(
    private readonly kernel: Kernel,
    readonly name: string,
    readonly type?: Class,
  ) {
    super();
  }

  /** Adds a provider, or the one that the bootstrap options put in its place. */
  add(provider: Provider): ProviderNode {
    const node = createNode(this.kernel.overrides.get(tokenOf(provider)) ?? provider, this);
    this.providers.set(node.token, node);
    return node;
  }

  /** Own providers win over imported ones, those over global ones, and those over a token's fallback. */
  find(token: Token, place = this.name): ProviderNode | undefined {
    if (token === ModuleRef) return (this.#self ??= createNode({ provide: ModuleRef, useValue: this }, this));
    const { graph } = this.kernel;
    return (
      (this === graph.builtIn ? undefined : this.providers.get(token)) ??
      this.#exportedBy(this.imports, token, place) ??
      this.#exportedBy(graph.globals, token, place) ??
      graph.builtIn.providers.get(token) ??
      graph.builtIn.#addFallback(token)
    );
  }

  findExport(token: Token, place = this.name, seen = new Set<ModuleNode>()): ProviderNode | undefined {
    if (seen.has(this)) return undefined;
    seen.add(this);
    if (!this.exportedTokens.has(token)) return this.#exportedBy(this.exportedModules, token, place, seen);
    return this.providers.get(token) ?? this.#exportedBy(this.imports, token, place, seen);
  }

  /** The node for `need`, with everything below it checked. */
  checked(need: Need): ProviderNode {
    const node = this.find(need.token, need.place);
    if (!node) throw missingProvider(need, this, this.kernel.graph.modules);
    if (!node.links) checkGraph([node], this.kernel.graph.modules);
    return node;
  }

  async make<T>(token: Token<T>): Promise<T> {
    return this.handle(token).get();
  }

  has(token: Token): boolean {
    return this.find(token) !== undefined;
  }

  existing<T>(token: Token<T>): T | undefined {
    let node = this.find(token);
    while (node?.kind === 'alias') node = node.links?.[0]?.node;
    return node?.built?.value as T | undefined;
  }

  handle<T>(token: Token<T>, place = this.name): Handle<T> {
    return this.satisfy({ token, place }) as Handle<T>;
  }

  adopt<T extends object>(type: Class<T>): Handle<T> {
    if (!this.has(type)) this.add(type);
    return this.handle(type);
  }

  satisfy(need: Need): Handle<unknown> {
    if (need.optional && !this.has(need.token)) return { get: () => undefined };
    const node = this.checked(need);
    const { injector } = this.kernel;
    return { get: need.lazy ? () => injector.lazy(node) : () => injector.resolve(node) };
  }

  #exportedBy(
    modules: Iterable<ModuleNode>,
    token: Token,
    place: string,
    seen?: Set<ModuleNode>,
  ): ProviderNode | undefined {
    let found: ProviderNode | undefined;
    for (const module of modules) {
      if (module.exportedModules.length === 0 && !module.exportedTokens.has(token)) continue;
      const node = module.findExport(token, place, seen);
      if (found && node && node !== found) throw ambiguousProvider(place, found, node);
      found ??= node;
    }
    return found;
  }

  #addFallback(token: Token): ProviderNode | undefined {
    if (token instanceof InjectionToken && token.fallback) return this.add({ provide: token, ...token.fallback });
    if (typeof token === 'function' && classSettings(token)?.providedIn === 'root') return this.add(token as Class);
    return undefined;
  }
}

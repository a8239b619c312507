import { StartUp } from '../injection/start-up.js';
import { tokenName, type Token } from '../injection/token.js';
import type { Kernel } from '../kernel.js';
import { PosternError } from '../postern-error.js';
import type { LazyModule } from './lazy-module.js';
import type { Batch } from './module-graph.js';
import { ModuleNode } from './module-node.js';
import type { ProviderNode } from './provider-node.js';

/** A lazy module within one application. */
export class LazyEntry {
  /** Offers the promised tokens to importers in place of the real module. */
  readonly standIn: ModuleNode;
  readonly startUp: StartUp;
  #batch?: Batch;

  constructor(
    readonly definition: LazyModule,
    private readonly kernel: Kernel,
  ) {
    const name = `the lazy module of ${[...definition.routes, ...definition.provides.map(tokenName)].join(', ')}`;
    this.standIn = new ModuleNode(kernel, name);
    this.startUp = new StartUp(name, kernel, async () => kernel.start(await this.check()));
    for (const token of definition.provides) this.#promise(token);
  }

  /** Imports and checks the module without starting it. */
  async check(): Promise<Batch> {
    if (!this.#batch) {
      const definition = await this.definition.import();
      this.#batch ??= { ...this.kernel.graph.add(definition), owner: this };
    }
    for (const token of this.definition.provides) this.#target(token);
    await this.kernel.announce(this.#batch);
    return this.#batch;
  }

  #promise(token: Token): void {
    this.standIn.exportedTokens.add(token);
    if (this.kernel.overrides.has(token)) return void this.standIn.add(this.kernel.overrides.get(token)!);
    this.standIn.providers.set(token, {
      kind: 'lazy',
      token,
      name: tokenName(token),
      module: this.standIn,
      scope: 'transient',
      eager: false,
      started: false,
      startUp: this.startUp,
      needs: () => [],
      create: () => this.kernel.injector.resolve(this.#target(token)),
    });
  }

  #target(token: Token): ProviderNode {
    const module = this.#batch?.root;
    const node = module?.findExport(token);
    if (node) return node;
    throw new PosternError(
      'E_PROVIDES_NOT_BOUND',
      `lazyModule() lists ${tokenName(token)} in \`provides\`, but ${module?.name} does not export it. Add it to that module's exports.`,
    );
  }
}

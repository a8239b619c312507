import { Injectable } from '../core/injection/decorators.js';
import type { Class } from '../core/injection/token.js';
import { Kernel } from '../core/kernel.js';
import type { DiscoveredProvider } from '../core/modules/discovery.js';
import type { LazyEntry } from '../core/modules/lazy-entry.js';
import { PosternError } from '../core/postern-error.js';
import { definitionOf, isJob, type JobDefinition, type JobHandler } from './job.js';

export interface RegisteredJob {
  readonly definition: JobDefinition;
  /** Builds the job, after starting its module if that is lazy. */
  handler(): Promise<JobHandler<unknown>>;
}

/** The job classes of one application, by name. It builds none until one runs. */
@Injectable()
export class JobRegistry {
  readonly #providers = new Map<string, DiscoveredProvider>();
  readonly #lazyOwners = new Map<object, LazyEntry>();

  constructor(private readonly kernel: Kernel) {
    kernel.discovery.watch((provider) => this.#add(provider));
  }

  async find(name: string): Promise<RegisteredJob | undefined> {
    if (!this.#providers.has(name)) await this.#searchLazyModules(name);
    const provider = this.#providers.get(name);
    if (!provider) return undefined;
    return {
      definition: definitionOf(provider.type),
      handler: async () => {
        await this.#lazyOwners.get(provider.module)?.startUp.run();
        return (await provider.get()) as JobHandler<unknown>;
      },
    };
  }

  /** Refuses a class that no worker of this application could run. */
  async require(type: Class): Promise<void> {
    if (await this.find(definitionOf(type).name)) return;
    throw new PosternError(
      'E_JOB_NOT_PROVIDED',
      `No module provides the job ${type.name}, so no worker could run it. Add it to a module's providers.`,
    );
  }

  #add(provider: DiscoveredProvider): void {
    // The token counts too, so that a test can put a stand-in in the place of a job.
    const type = [provider.token, provider.type].find((one) => typeof one === 'function' && isJob(one)) as Class;
    if (!type) return;
    const { name } = definitionOf(type);
    const known = this.#providers.get(name);
    if (!known) this.#providers.set(name, { ...provider, type });
    else if (known.type !== type) {
      throw new PosternError(
        'E_DUPLICATE_JOB',
        `${known.type.name} and ${type.name} are both named '${name}'. Give one of them another name in @Job().`,
      );
    }
  }

  /** A worker gets no request that would load them. */
  async #searchLazyModules(name: string): Promise<void> {
    for (const entry of this.kernel.graph.lazy) {
      for (const module of (await entry.check()).modules) this.#lazyOwners.set(module, entry);
      if (this.#providers.has(name)) return;
    }
  }
}

import type { Class, Token } from '../injection/token.js';
import { PosternError } from '../postern-error.js';
import { isModuleDefinition, type DynamicModule } from './module.decorator.js';

export interface LazyModuleOptions {
  /** The paths under which its controllers live. The first request there loads it. */
  routes?: string | readonly string[];
  /** The exported tokens that importers may inject. The first to be resolved loads it. */
  provides?: readonly Token[];
}

export class LazyModule {
  /** @internal */
  readonly routes: readonly string[];
  /** @internal */
  readonly provides: readonly Token[];
  readonly #importer: () => Promise<object>;

  /** @internal */
  constructor(importer: () => Promise<object>, options: LazyModuleOptions) {
    this.#importer = importer;
    this.routes = [options.routes ?? []].flat();
    this.provides = options.provides ?? [];
    if (this.routes.length + this.provides.length === 0) {
      throw new PosternError(
        'E_INVALID_LAZY_MODULE',
        'Nothing would ever load this lazy module. Give it `routes` or `provides`.',
      );
    }
  }

  /** @internal */
  async import(): Promise<Class | DynamicModule> {
    const loaded = await this.#importer();
    const candidates: unknown[] = [loaded, (loaded as { default?: unknown }).default];
    const direct = candidates.find(isModuleDefinition);
    if (direct) return direct;
    const exported = [...new Set<unknown>(Object.values(loaded))].filter(isModuleDefinition);
    if (exported.length === 1) return exported[0]!;
    throw new PosternError(
      'E_INVALID_LAZY_MODULE',
      `A lazy module's file exports ${exported.length} modules. Export exactly one, or choose: () => import('./file.js').then((file) => file.MyModule).`,
    );
  }
}

/**
 * Postpones a module's code, controllers included, until one of its routes or tokens is needed.
 *
 * @example imports: [lazyModule(() => import('./reports.module.js'), { routes: '/reports' })]
 */
export function lazyModule(importer: () => Promise<object>, options: LazyModuleOptions): LazyModule {
  return new LazyModule(importer, options);
}

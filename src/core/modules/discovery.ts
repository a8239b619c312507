import type { ModuleRef } from '../injection/module-ref.js';
import type { Handle } from '../injection/provider.js';
import type { Class, Token } from '../injection/token.js';

/** A provider or controller whose class is known, built or not. */
export interface DiscoveredProvider extends Handle<object> {
  readonly type: Class;
  readonly token: Token;
  readonly module: ModuleRef;
}

/** Lets a feature find the classes that carry its decorator, without building them. */
export class Discovery {
  readonly #providers: DiscoveredProvider[] = [];
  readonly #watchers: ((provider: DiscoveredProvider) => void)[] = [];

  /** Calls `watcher` for every provider now, and for those of a lazy module when it loads. */
  watch(watcher: (provider: DiscoveredProvider) => void): void {
    this.#providers.forEach((provider) => watcher(provider));
    this.#watchers.push(watcher);
  }

  /** @internal */
  add(provider: DiscoveredProvider): void {
    for (const watcher of this.#watchers) watcher(provider);
    this.#providers.push(provider);
  }
}

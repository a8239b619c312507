import type { Need } from './needs.js';
import type { Handle } from './provider.js';
import type { Class, Token } from './token.js';

/** Resolves what one module can see. Inject it to get that of your own module. */
export abstract class ModuleRef {
  abstract readonly name: string;

  abstract make<T>(token: Token<T>): Promise<T>;

  abstract has(token: Token): boolean;

  /** The singleton, if something has built it. It never builds. */
  abstract existing<T>(token: Token<T>): T | undefined;

  /** Checks now that `token` is visible and builds it on `get()`. `place` names the asker in the error. */
  abstract handle<T>(token: Token<T>, place?: string): Handle<T>;

  /** Like `handle`, but a class that no module provides becomes a private provider of this one. */
  abstract adopt<T extends object>(type: Class<T>): Handle<T>;

  /** @internal */
  abstract satisfy(need: Need): Handle<unknown>;
}

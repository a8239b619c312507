import { classSettings } from '../injection/decorators.js';
import type { Provider } from '../injection/provider.js';
import { collectBindings, isServiceProvider, type ServiceProvider } from '../injection/service-provider.js';
import { StartUp } from '../injection/start-up.js';
import { isToken, tokenName, type Class, type Token } from '../injection/token.js';
import type { Kernel } from '../kernel.js';
import { PosternError } from '../postern-error.js';
import type { ModuleNode } from './module-node.js';

function providedTokens(type: Class): readonly Token[] {
  const tokens = classSettings(type)?.provides ?? [];
  if (tokens.every(isToken)) return tokens;
  throw new PosternError(
    'E_INVALID_PROVIDER',
    `@Provides on ${type.name} names an undefined token. A circular file import is the likely cause.`,
  );
}

function registerServiceProvider(type: Class<ServiceProvider>, module: ModuleNode, kernel: Kernel): void {
  if (type.length > 0) {
    throw new PosternError(
      'E_INVALID_SERVICE_PROVIDER',
      `${type.name} has constructor arguments, but it is created before any service exists. Use this.make() in boot() or in a factory.`,
    );
  }
  const provider = new type();
  const deferred = classSettings(type)?.deferred === true;
  const startUp = new StartUp(`${type.name}.boot()`, kernel, async () => {
    await provider.boot();
    kernel.lifecycle.onClose(() => provider.shutdown());
  });

  const tokens = collectBindings(provider, module).map((binding) => {
    const node = module.add(binding);
    // A test that replaces a token does not want the real service to connect.
    if (!kernel.overrides.has(node.token)) node.startUp = startUp;
    if (deferred) node.eager = false;
    return node.token;
  });

  const unbound = providedTokens(type).filter((token) => !tokens.includes(token));
  if (unbound.length > 0) {
    throw new PosternError(
      'E_PROVIDES_NOT_BOUND',
      `${type.name} lists ${unbound.map(tokenName).join(', ')} in @Provides, but register() does not bind that.\nCall this.bind() or this.alias() for it, or take it out of @Provides.`,
    );
  }
  if (deferred && tokens.length === 0) {
    throw new PosternError(
      'E_INVALID_SERVICE_PROVIDER',
      `${type.name} is deferred but binds nothing, so it would never boot. Bind a token in register(), or remove @Deferred().`,
    );
  }
  module.serviceProviders.push({ type, deferred, tokens, startUp });
}

/** Adds one entry of a module's `providers`, with all the tokens that it brings. */
export function registerProvider(provider: Provider, module: ModuleNode, kernel: Kernel): void {
  if (isServiceProvider(provider)) return registerServiceProvider(provider, module, kernel);
  module.add(provider);
  if (typeof provider !== 'function') return;
  for (const token of providedTokens(provider)) {
    if (token !== provider) module.add({ provide: token, useExisting: provider });
  }
}

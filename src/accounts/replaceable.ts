import { ModuleRef } from '../core/injection/module-ref.js';
import type { Provider } from '../core/injection/provider.js';
import { InjectionToken, type Class } from '../core/injection/token.js';
import { Kernel } from '../core/kernel.js';

/** Provides `action` so that a provider of that token in any of the application's modules takes its place everywhere. */
export function replaceable(action: Class): Provider[] {
  const builtIn = new InjectionToken<object>(action.name);
  const choose = (kernel: Kernel, own: ModuleRef): Promise<unknown> => {
    const owner = kernel.main.modules.find((module) => module !== own && module.providers.has(action));
    return owner ? owner.make(action) : own.make(builtIn);
  };
  return [
    { provide: builtIn, useClass: action },
    { provide: action, inject: [Kernel, ModuleRef], useFactory: choose },
  ];
}

import { gateProvider } from './authorization/application-gate.js';
import { AccessPlugin } from './authorization/routes/access-plugin.js';
import type { Provider } from './core/injection/provider.js';
import type { Class } from './core/injection/token.js';
import type { DynamicModule } from './core/modules/module.decorator.js';
import { Application, type BootstrapOptions } from './http/application.js';

/** What every application has without importing a module. */
export const BUILT_INS: readonly Provider[] = [gateProvider, AccessPlugin];

/** Checks the whole graph, compiles the routes, and starts the eager providers. */
export function bootstrap(root: Class | DynamicModule, options: BootstrapOptions = {}): Promise<Application> {
  return Application.create(root, options, BUILT_INS);
}

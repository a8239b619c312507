import type { FactoryDependency } from '../injection/provider.js';
import type { Class, Token } from '../injection/token.js';
import type { MaybePromise } from '../maybe-promise.js';
import type { DynamicModule, ModuleImport } from './module.decorator.js';

/** What every `forRootAsync` takes: options computed from other services. */
export interface AsyncOptions<T> {
  imports?: readonly ModuleImport[];
  inject?: readonly FactoryDependency[];
  useFactory: (...dependencies: never[]) => MaybePromise<T>;
}

/** The body of a `forRootAsync`: a global module that provides and exports its options under `token`. */
export function configureAsync<T>(module: Class, token: Token<T>, options: AsyncOptions<T>): DynamicModule {
  const { imports, inject, useFactory } = options;
  return {
    module,
    global: true,
    sole: true,
    imports,
    providers: [{ provide: token, inject, useFactory }],
    exports: [token],
  };
}

/** The body of a `forRoot`. */
export function configure<T>(module: Class, token: Token<T>, options: T): DynamicModule {
  return configureAsync(module, token, { useFactory: () => options });
}

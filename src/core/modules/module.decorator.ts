import type { Provider } from '../injection/provider.js';
import type { AbstractClass, Class, Token } from '../injection/token.js';
import type { LazyModule } from './lazy-module.js';

/** An arrow function postpones reading a module that a circular file import has not defined yet. */
export type ModuleImport = Class | DynamicModule | LazyModule | (() => Class | DynamicModule);

export interface ModuleMetadata {
  imports?: readonly ModuleImport[];
  controllers?: readonly Class[];
  providers?: readonly Provider[];
  /** Own or imported tokens, service providers (all that they bind) and imported modules (all that they export). */
  exports?: readonly (Token | Provider | DynamicModule | LazyModule)[];
  /** Makes the exports visible to every module. */
  global?: boolean;
}

/** A configured instance of a module, as `forRoot` returns it. It adds to the class's own `@Module`. */
export interface DynamicModule extends ModuleMetadata {
  module: Class;
  /** @internal The application's one instance of the class: importing the bare class gives this one too. */
  sole?: boolean;
  /** @internal Configured modules to import, each only if the application does not configure it itself. */
  defaults?: readonly DynamicModule[];
}

const modules = new WeakMap<object, ModuleMetadata>();
const globals = new WeakSet<object>();
const frameworkModules = new WeakSet<object>();

export function Module(metadata: ModuleMetadata = {}): (target: AbstractClass) => void {
  return (target) => void modules.set(target, metadata);
}

/** `@Module` for Postern's own modules, which the command tells from the application's. */
export function FrameworkModule(metadata?: ModuleMetadata): (target: AbstractClass) => void {
  return (target) => {
    frameworkModules.add(target);
    Module(metadata)(target);
  };
}

export function isFrameworkModule(type: AbstractClass | undefined): boolean {
  return type !== undefined && frameworkModules.has(type);
}

/** Makes a module's exports visible to every module, once any has imported it. */
export function Global(): (target: AbstractClass) => void {
  return (target) => void globals.add(target);
}

export function isModuleDefinition(value: unknown): value is Class | DynamicModule {
  if (typeof value === 'function') return modules.has(value);
  return typeof (value as Partial<DynamicModule> | null | undefined)?.module === 'function';
}

/** With `inherit` off, the class's own `@Module` is left out. */
export function readModule(
  definition: Class | DynamicModule,
  { inherit = true } = {},
): Required<ModuleMetadata> & { module: Class } {
  const dynamic: DynamicModule = typeof definition === 'function' ? { module: definition } : definition;
  const own = (inherit && modules.get(dynamic.module)) || {};
  return {
    module: dynamic.module,
    imports: [...(own.imports ?? []), ...(dynamic.imports ?? [])],
    controllers: [...(own.controllers ?? []), ...(dynamic.controllers ?? [])],
    providers: [...(own.providers ?? []), ...(dynamic.providers ?? [])],
    exports: [...(own.exports ?? []), ...(dynamic.exports ?? [])],
    global: dynamic.global ?? own.global ?? globals.has(dynamic.module),
  };
}

import { dereference, type Class } from '../injection/token.js';
import type { Kernel } from '../kernel.js';
import { hasStartUpHook } from '../lifecycle.js';
import { PosternError, throwAll } from '../postern-error.js';
import { checkGraph } from './graph-check.js';
import { LazyEntry } from './lazy-entry.js';
import { LazyModule } from './lazy-module.js';
import { ModuleNode } from './module-node.js';
import { isModuleDefinition, readModule, type DynamicModule } from './module.decorator.js';
import { checkExports, registerExports } from './register-exports.js';
import { registerProvider } from './register-providers.js';

/** Modules that joined the graph together: the root with its imports, or one lazy module with its own. */
export interface Batch {
  root: ModuleNode;
  /** The new modules, each after those it imports. */
  modules: ModuleNode[];
  lazy: LazyEntry[];
  /** The lazy module that the batch was loaded for. */
  owner?: LazyEntry;
}

interface Scan extends Omit<Batch, 'root'> {
  definitions: unknown[];
  problems: unknown[];
}

/** The modules of one application. */
export class ModuleGraph {
  /** Holds the framework's own services and the fallbacks of tokens. */
  readonly builtIn: ModuleNode;
  readonly modules = new Set<ModuleNode>();
  readonly globals = new Set<ModuleNode>();
  readonly lazy: LazyEntry[] = [];
  readonly #configured = new WeakSet<ModuleNode>();
  readonly #known = new Map<unknown, ModuleNode>();

  constructor(private readonly kernel: Kernel) {
    this.builtIn = new ModuleNode(kernel, 'the application');
  }

  /** Registers and checks a module with all that it imports. After a failure the graph is as it was. */
  add(definition: Class | DynamicModule): Batch {
    const scan: Scan = { modules: [], lazy: [], definitions: [], problems: [] };
    try {
      const root = this.#scan(definition, 'The root module', scan);
      this.#addDefaults(scan);
      throwAll(scan.problems);
      throwAll(scan.modules.flatMap(checkExports));
      checkGraph(
        scan.modules.flatMap((module) => [...module.providers.values()]),
        this.modules,
      );
      this.lazy.push(...scan.lazy);
      return { root, modules: scan.modules, lazy: scan.lazy };
    } catch (error) {
      for (const added of scan.definitions) {
        const module = this.#known.get(added)!;
        this.modules.delete(module);
        this.globals.delete(module);
        this.#known.delete(added);
      }
      throw error;
    }
  }

  #scan(definition: unknown, place: string, scan: Scan): ModuleNode {
    const known = this.#known.get(definition);
    if (known) return known;
    if (definition instanceof LazyModule) {
      const entry = new LazyEntry(definition, this.kernel);
      scan.lazy.push(entry);
      return this.#remember(definition, entry.standIn, scan);
    }
    if (!isModuleDefinition(definition)) throw notAModule(definition, place);

    const configures = typeof definition !== 'function' && definition.sole ? definition.module : undefined;
    const bare = configures && this.#known.get(configures);
    if (bare && (this.#configured.has(bare) || !scan.definitions.includes(configures))) throw configuredTwice(bare);

    const metadata = readModule(definition, { inherit: !bare });
    const module = bare ?? new ModuleNode(this.kernel, metadata.module.name, metadata.module);
    this.#remember(definition, module, scan);
    if (configures) this.#configured.add(bare ?? this.#remember(configures, module, scan));
    if (metadata.global) this.globals.add(module);
    metadata.imports.forEach((entry, index) => {
      module.imports.push(this.#scan(dereference(entry), `Import ${index + 1} of ${module.name}`, scan));
    });
    try {
      for (const provider of metadata.providers) registerProvider(provider, module, this.kernel);
      for (const controller of new Set(metadata.controllers)) module.controllers.push(module.add(controller));
      addModuleClass(metadata.module, module);
      registerExports(metadata.exports, module, (entry) => this.#known.get(entry));
    } catch (error) {
      scan.problems.push(error);
    }
    if (!bare) scan.modules.push(module);
    return module;
  }

  /** Last, once it is known what the application configures itself. */
  #addDefaults(scan: Scan): void {
    for (const definition of scan.definitions) {
      for (const fallback of (definition as Partial<DynamicModule>).defaults ?? []) {
        const known = this.#known.get(fallback.module);
        if (known && this.#configured.has(known)) continue;
        this.#known.get(definition)!.imports.push(this.#scan(fallback, 'A default import', scan));
      }
    }
  }

  #remember(definition: unknown, module: ModuleNode, scan: Scan): ModuleNode {
    this.#known.set(definition, module);
    this.modules.add(module);
    scan.definitions.push(definition);
    return module;
  }
}

/** A module class is built only for the sake of its hooks. */
function addModuleClass(type: Class, module: ModuleNode): void {
  const prototype = type.prototype as object;
  const closes = ['beforeApplicationShutdown', 'onModuleDestroy', 'onApplicationShutdown'].some(
    (hook) => hook in prototype,
  );
  if (closes || hasStartUpHook(prototype)) module.add(type).eager = true;
}

function notAModule(definition: unknown, place: string): PosternError {
  const remedy =
    typeof definition === 'function'
      ? `is ${definition.name}, which has no @Module(). Add the decorator or, if it is a service, list it under providers.`
      : 'is not a module. If a circular file import left it undefined, write it as () => MyModule.';
  return new PosternError('E_INVALID_MODULE', `${place} ${remedy}`);
}

function configuredTwice({ name }: ModuleNode): PosternError {
  return new PosternError(
    'E_INVALID_MODULE',
    `${name} is configured twice, or after the boot. Call its forRoot() once, in a module that loads at boot; its services are then visible everywhere.`,
  );
}

import { BUILT_INS } from '../../bootstrap.js';
import type { Class, Token } from '../../core/injection/token.js';
import type { Kernel, KernelOptions } from '../../core/kernel.js';
import type { Batch } from '../../core/modules/module-graph.js';
import type { DynamicModule } from '../../core/modules/module.decorator.js';
import { PosternError } from '../../core/postern-error.js';
import { Application } from '../../http/application.js';
import { enterProject, loadRootModule } from '../project/load.js';
import type { Project } from '../project/project.js';
import { reserveOutput } from '../terminal.js';

export interface OpenOptions extends KernelOptions {
  /** Boots the providers. Without it the graph is checked and the routes are compiled. Default: true. */
  start?: boolean;
  /** Leaves standard output to the application, as for a worker's log. */
  shareOutput?: boolean;
}

/** Runs `work` in an application made of `root`, and closes it whatever happens. */
export async function withModule<T>(
  root: Class | DynamicModule,
  work: (app: Application) => Promise<T>,
  { start = true, ...options }: OpenOptions = {},
): Promise<T> {
  const app = await Application.create(root, options, BUILT_INS, start);
  try {
    const result = await app.kernel.run(() => work(app));
    await app.close();
    return result;
  } catch (error) {
    // The first error is the one to report; close() logs its own.
    await app.close().catch(() => {});
    throw error;
  }
}

/** Builds the project if need be, and runs `work` in its application. */
export async function withApplication<T>(
  work: (app: Application, project: Project) => Promise<T>,
  options: OpenOptions = {},
): Promise<T> {
  if (!options.shareOutput) reserveOutput();
  process.setSourceMapsEnabled(true);
  const project = await enterProject();
  return withModule(await loadRootModule(project), (app) => work(app, project), options);
}

/** The root's modules, then those of each lazy module, loaded and checked but not started. */
export async function loadBatches(kernel: Kernel): Promise<Batch[]> {
  const batches = [kernel.main];
  // The list grows as nested ones appear.
  for (const entry of kernel.graph.lazy) batches.push(await entry.check());
  return batches;
}

export function provides(kernel: Kernel, token: Token): boolean {
  return [...kernel.graph.modules].some((module) => module.providers.has(token));
}

/** Resolves a service of one of the framework's modules, or says which module to import. */
export async function serviceOf<T>(app: Application, token: Token<T>, module: string): Promise<T> {
  if (provides(app.kernel, token)) return app.make(token);
  throw new PosternError(
    'E_MODULE_REQUIRED',
    `This command needs ${module}, which the application does not import. Add ${module}.forRoot() to the root module.`,
  );
}

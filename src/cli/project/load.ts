import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Class } from '../../core/injection/token.js';
import { isModuleDefinition, type DynamicModule } from '../../core/modules/module.decorator.js';
import { PosternError } from '../../core/postern-error.js';
import type { DatabaseOptions } from '../../database/database-options.js';
import { compiledPath, shortPath } from './build-record.js';
import { ensureBuilt, environmentOf, missingFile } from './build.js';
import { loadProject, type Project } from './project.js';

type Part = 'rootModule' | 'entryFile' | 'ormconfig';

/** The built project. Its root becomes the working directory, where `.env` and relative paths are looked for. */
export async function enterProject(): Promise<Project> {
  const project = loadProject();
  process.chdir(project.root);
  await ensureBuilt(project);
  return project;
}

export function compiledFile(project: Project, part: Part): string {
  const file = compiledPath(project, project[part]);
  if (existsSync(file)) return file;
  if (!existsSync(project[part])) throw missingFile(project, part);
  throw new PosternError(
    'E_INVALID_PROJECT',
    `${shortPath(project, project[part])} is not part of the build. Add it to "include" in ${shortPath(project, project.tsconfig)}, and run: postern build`,
  );
}

export async function importFile(file: string): Promise<Record<string, unknown>> {
  const loaded = (await import(pathToFileURL(file).href)) as Record<string, unknown>;
  // Compiled to CommonJS, the file's own exports lie one level down.
  const inner = loaded.default as Record<string, unknown> | undefined;
  return inner?.__esModule ? inner : loaded;
}

export async function loadRootModule(project: Project): Promise<Class | DynamicModule> {
  const exported = await importFile(compiledFile(project, 'rootModule'));
  const modules = [...new Set(Object.values(exported))].filter(isModuleDefinition);
  const root = modules.length === 1 ? modules[0] : [exported.default, exported.AppModule].find(isModuleDefinition);
  if (root) return root;
  throw new PosternError(
    'E_INVALID_PROJECT',
    `${shortPath(project, project.rootModule)} exports ${modules.length} modules. Export the root module, with @Module(), as AppModule or as the default.`,
  );
}

export function hasOrmconfig(project: Project): boolean {
  return existsSync(project.ormconfig) || existsSync(compiledPath(project, project.ormconfig));
}

export async function loadOrmconfig(project: Project): Promise<DatabaseOptions> {
  const { default: given } = await importFile(compiledFile(project, 'ormconfig'));
  const options = (await (typeof given === 'function' ? given(environmentOf(project)) : given)) as DatabaseOptions;
  if (options?.connections && typeof options.connections === 'object') return options;
  throw new PosternError(
    'E_INVALID_PROJECT',
    `The default export of ${shortPath(project, project.ormconfig)} must be { default, connections }, or a function of the Environment that returns it.`,
  );
}

import { loadProject } from '../../project/project.js';
import { print } from '../../terminal.js';
import { Changes } from '../changes.js';
import { ask } from '../prompt.js';
import { addToModule } from '../registration.js';
import { ENGINES, type Engine } from './choices.js';
import { filesThatConfigure, setOption } from './module-options.js';
import { applyWithPackages, type SetupOptions } from './packages.js';

const VIEWS = 'postern/views';

export function askEngine(): Promise<Engine> {
  return ask({ text: 'Which view engine?', flag: '--web', choices: Object.keys(ENGINES) as Engine[] });
}

export function setEngine(changes: Changes, engine: Engine): void {
  const files = filesThatConfigure(changes, 'ViewsModule');
  const value = { code: `${engine}()`, imports: { [engine]: VIEWS } };
  const replaces = Object.fromEntries(Object.keys(ENGINES).map((name) => [name, VIEWS]));
  for (const file of files) setOption(changes, file, { module: 'ViewsModule', path: ['engine'], value, replaces });
  if (files.length > 0) return;
  addToModule(changes, changes.project.rootModule, 'imports', {
    code: `ViewsModule.forRoot({ engine: ${value.code} })`,
    imports: { ViewsModule: VIEWS, ...value.imports },
  });
}

export async function setupRendering(options: SetupOptions & { web?: Engine }): Promise<void> {
  const changes = new Changes(loadProject());
  const engine = options.web ?? (await askEngine());
  setEngine(changes, engine);
  await applyWithPackages(changes, [ENGINES[engine]], options);
  if (!options.dryRun) print(`Pages that are written with h() run on ${engine} as they are.`);
}

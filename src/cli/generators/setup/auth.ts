import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { filesIn } from '../../project/build-record.js';
import { loadProject } from '../../project/project.js';
import { Changes } from '../changes.js';
import { requireUser } from '../make/declarations.js';
import { OWN_ROOT } from '../../own-package.js';
import { ask } from '../prompt.js';
import { addToModule, classIn } from '../registration.js';
import { objectOf, propertyOf, removeItem, valueOf } from '../syntax/literals.js';
import { ENGINES, THEMES, type Engine, type Theme } from './choices.js';
import { filesThatConfigure, optionsOf, setOption } from './module-options.js';
import { applyWithPackages, type SetupOptions } from './packages.js';
import { askEngine, setEngine } from './rendering.js';

const MODULE = 'AccountsModule';
const ACCOUNTS = 'postern/accounts';

/** The package ships these sources beside its build. */
const PAGES = join(OWN_ROOT, 'src', 'accounts', 'pages');

function copyPages(changes: Changes, folder: string, theme: Theme): void {
  for (const file of filesIn(PAGES)) {
    const path = relative(PAGES, file).replaceAll(sep, '/');
    if (/^(site|classes)\//.test(path) && path !== `classes/${theme}.ts`) continue;
    const source = readFileSync(file, 'utf8')
      .replace(/from '(\.\.\/)+views\/[\w-]+\.js'/g, "from 'postern/views'")
      .replace(/from '(\.\.\/)+(page-props|site\/\w+)\.js'/g, `from '${ACCOUNTS}'`);
    changes.create(join(folder, path), source);
  }
}

function switchPagesOn(changes: Changes, file: string): void {
  changes.edit(file, `By hand, remove \`web: false\` from the options of ${MODULE}, if they have it.`, (source) => {
    const options = optionsOf(source, MODULE);
    const beside = objectOf(source, source.calls(`${MODULE}.forRootAsync`)[0]?.arguments[0]);
    const found = [options, beside].flatMap((object) =>
      valueOf(source, object, 'web')?.getText() === 'false' ? propertyOf(object!, 'web')! : [],
    );
    for (const property of found.sort((a, b) => b.pos - a.pos)) removeItem(source, property);
    return options !== undefined;
  });
}

function addAccounts(changes: Changes): void {
  const user = requireUser(changes);
  const code = `${MODULE}.forRoot({ user: ${user.name} })`;
  addToModule(changes, changes.project.rootModule, 'imports', {
    code,
    imports: { [MODULE]: ACCOUNTS, [user.name]: user.file },
  });
}

export async function setupAuth(options: SetupOptions & { web?: Engine; ui?: Theme }): Promise<void> {
  const changes = new Changes(loadProject());
  const engine = options.web ?? (await askEngine());
  const theme =
    options.ui ?? (await ask({ text: 'Which theme?', flag: '--ui', choices: Object.keys(THEMES) as Theme[] }));
  const folder = join(changes.project.sourceRoot, 'accounts', 'pages');
  const importsOf = (name: string) => ({
    [`${name}Theme`]: ACCOUNTS,
    [`${name}Classes`]: join(folder, 'classes', `${name}.ts`),
  });

  const [file = changes.project.rootModule] = filesThatConfigure(changes, MODULE);
  if (!changes.read(file)?.includes(`${MODULE}.forRoot`)) addAccounts(changes);
  switchPagesOn(changes, file);
  setOption(changes, file, {
    module: MODULE,
    path: ['pages'],
    value: classIn(join(folder, 'index.ts'), 'accountPages'),
  });
  setOption(changes, file, {
    module: MODULE,
    path: ['site', 'theme'],
    value: { code: `${theme}Theme({ classes: ${theme}Classes })`, imports: importsOf(theme) },
    replaces: Object.assign({}, ...Object.keys(THEMES).map(importsOf)) as Record<string, string>,
  });
  setEngine(changes, engine);
  copyPages(changes, folder, theme);
  await applyWithPackages(changes, [ENGINES[engine], THEMES[theme]], options);
}

// Installs the package as a user does, outside the checkout: from `npm pack`, and from a Git URL.
// `npm run test:install -- tarball` or `-- git` runs one half. It needs the npm registry.
import assert from 'node:assert/strict';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkApplication } from '../test/install/application.js';
import { checkBareInstall, checkTarball } from '../test/install/package.js';
import { commitSources, lendSqliteBinary, ROOT, run, SCRATCH } from '../test/install/workspace.js';

function install(half, specifier) {
  const folder = join(SCRATCH, `${half}-tool`);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', specifier);
  return folder;
}

/** The application must need nothing that made it, so that is deleted, and the application is moved. */
function createApplication(half, tool, ...options) {
  run(tool, 'npx', '--no', 'postern', 'new', join('..', `${half}-new`), ...options);
  rmSync(tool, { recursive: true });
  renameSync(join(SCRATCH, `${half}-new`), join(SCRATCH, `${half} app`));
  return join(SCRATCH, `${half} app`);
}

const HALVES = {
  async tarball(sources) {
    symlinkSync(join(ROOT, 'node_modules'), join(sources, 'node_modules'), 'junction');
    const [packed] = JSON.parse(run(sources, 'npm', 'pack', '--json', '--silent', '--pack-destination', SCRATCH));
    const tarball = join(SCRATCH, packed.filename);
    checkTarball(tarball, packed.files);
    const tool = install('tarball', tarball);
    rmSync(tarball);
    checkBareInstall(tool);
    await checkApplication(createApplication('tarball', tool));
  },

  async git(sources) {
    const tool = install('git', `git+${pathToFileURL(sources)}`);
    await checkApplication(createApplication('git', tool, '--api'));
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(HALVES);
try {
  for (const half of chosen) assert.ok(Object.hasOwn(HALVES, half), `There is no half '${half}'. Give tarball or git.`);
  lendSqliteBinary();
  const sources = commitSources();
  for (const half of chosen) await HALVES[half](sources);
  console.log(`Installed and passed: ${chosen.join(', ')}`);
  rmSync(SCRATCH, { recursive: true });
} catch (error) {
  console.error(error, `\nThe files are kept in ${SCRATCH}`);
  process.exitCode = 1;
}

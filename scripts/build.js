// Builds dist/: tsc compiles each file, and scripts/bundle.js joins them.
// `--noCheck` skips the type check. `--package <folder>` builds into that folder's dist/.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, normalize, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { bundle } from './bundle.js';

const root = resolve(import.meta.dirname, '..');
const { values } = parseArgs({ options: { noCheck: { type: 'boolean' }, package: { type: 'string', default: root } } });
const compiled = resolve(values.package, '.cache', 'compiled');
const dist = resolve(values.package, 'dist');

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true }).filter((file) => statSync(join(folder, file)).isFile());

function compile() {
  const options = ['--outDir', compiled, '--incremental', '--tsBuildInfoFile', join(compiled, '.tsbuildinfo')];
  if (values.noCheck) options.push('--noCheck');
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { status } = spawnSync(process.execPath, [tsc, ...options], { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

/** Found through the sources, since tsc leaves the output of a deleted one behind. */
function declarations() {
  return filesIn(join(root, 'src'))
    .filter((file) => /(?<!\.d)\.ts$/.test(file))
    .map((file) => file.replace(/\.ts$/, '.d.ts'))
    .map((file) => [file, readFileSync(join(compiled, file), 'utf8')]);
}

/** Leaves an unchanged file alone, so that a running application still finds the parts that it loads late. */
function publish(files) {
  for (const [file, text] of files) {
    const path = join(dist, file);
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  const current = new Set(files.map(([file]) => normalize(file)));
  for (const file of filesIn(dist)) if (!current.has(file)) rmSync(join(dist, file));
}

compile();
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
publish([...(await bundle(compiled, manifest)), ...declarations()]);

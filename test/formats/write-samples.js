// Adds samples of every stored format as this checkout writes them: `node test/formats/write-samples.js v2`.
// Run it when a release changes a format. Earlier samples stay as they are, since users still hold such data.
// It needs Redis.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath, URL } from 'node:url';
import { transformFileSync } from '@swc/core';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const [version = ''] = process.argv.slice(2);
const target = path(`samples/${version}`);

if (!/^v\d[\w.-]*$/.test(version) || existsSync(target)) {
  console.error('Name a version that has no samples yet, such as v2. Existing samples are never overwritten.');
  process.exit(1);
}

// Two folders deep, as their sources are, because they find the repository from their own place.
mkdirSync(path('../../.cache/formats'), { recursive: true });
for (const name of ['compile', 'package']) {
  const { code } = transformFileSync(path(`../support/${name}.ts`), { jsc: { target: 'es2023' } });
  writeFileSync(path(`../../.cache/formats/${name}.js`), code);
}

const { compile } = await import('../../.cache/formats/compile.js');
const helpers = ['test/drills/client.ts', 'test/support/services.ts'];
const build = compile(['examples/blog/src', 'ormconfig.ts', 'test/formats', ...helpers]);
const made = (maker) =>
  spawnSync(process.execPath, [build.path(`test/formats/${maker}`), target], { stdio: 'inherit' }).status === 0;
const complete = ['make-samples.ts', 'make-store-samples.ts'].every(made);
build.remove();
if (!complete) rmSync(target, { recursive: true, force: true });
process.exit(complete ? 0 : 1);

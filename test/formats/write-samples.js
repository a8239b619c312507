// Adds samples of every stored format as this checkout writes them: `node test/formats/write-samples.js v2`.
// Run it when a release changes a format. Earlier samples stay as they are, since users still hold such data.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath, URL } from 'node:url';
import { transformFileSync } from '@swc/core';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const [version = ''] = process.argv.slice(2);
const target = path(`samples/${version}`);

if (!/^v\d[\w.-]*$/.test(version) || existsSync(target)) {
  console.error('Name a version that has no samples yet, such as v2. Existing samples are never overwritten.');
  process.exit(1);
}

// Two folders deep, as its source is, because it finds the repository from its own place.
const compiler = '../../.cache/formats/compile.js';
const { code } = transformFileSync(path('../support/compile.ts'), { jsc: { target: 'es2023' } });
mkdirSync(path('../../.cache/formats'), { recursive: true });
writeFileSync(path(compiler), code);

const { compile } = await import(compiler);
const build = compile(['examples/blog/src', 'ormconfig.ts', 'test/formats', 'test/drills/client.ts']);
const { status } = spawnSync(process.execPath, [build.path('test/formats/make-samples.ts'), target], {
  stdio: 'inherit',
});
build.remove();
process.exit(status ?? 1);

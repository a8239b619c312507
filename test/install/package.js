import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, ROOT, run } from './workspace.js';

const manifest = readJson(join(ROOT, 'package.json'));
const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `postern${path.slice(1)}`);

/** The build, and the sources that setup:auth copies. */
const NEEDED =
  /^(package\.json|README\.md|LICENSE|dist\/(THIRD-PARTY\.txt|.+\.(js|d\.ts))|src\/accounts\/pages\/(?!site\/).+\.ts)$/;

export function checkTarball(tarball, files) {
  const paths = files.map(({ path }) => path);
  assert.deepEqual(
    paths.filter((path) => !NEEDED.test(path) || /\.test\./.test(path)),
    [],
  );
  assert.ok(paths.includes('src/accounts/pages/login.page.ts'));
  run(ROOT, 'npx', '--no', '--', 'publint', 'run', tarball, '--strict');
}

const COMMONJS = `const assert = require('node:assert/strict');
for (const entry of ${JSON.stringify(entries)}) assert.notEqual(Object.keys(require(entry)).length, 0, entry);
assert.throws(() => require('postern/dist/index.js'), { code: 'ERR_PACKAGE_PATH_NOT_EXPORTED' });
import('postern').then(({ Module }) => console.log(Module === require('postern').Module));
`;

const HELLO = `import { bootstrap, Controller, Get, Module } from 'postern';
${entries.map((entry, index) => `export type * as entry${index} from '${entry}';`).join('\n')}

@Controller()
class HelloController {
  @Get()
  hello() {
    return { hello: 'world' };
  }
}

@Module({ controllers: [HelloController] })
class HelloModule {}

const app = await bootstrap(HelloModule);
await app.listen(0, '127.0.0.1');
console.log(await (await fetch(String(app.url))).text());
await app.close();
`;

/** Only `postern/testing` names an optional peer, and it cannot be used without that one. */
const NOT_OURS = /^node_modules\/(?!postern\/)|^node_modules\/postern\/dist\/testing\/.*module 'supertest'/;

/** Compiles against every entry's declarations. Errors in those of other packages are not ours to mend. */
function compileHello(folder) {
  const compilerOptions = {
    target: 'ES2023',
    lib: ['ES2023'],
    module: 'NodeNext',
    types: ['node'],
    strict: true,
    skipLibCheck: false,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  writeFileSync(join(folder, 'hello.mts'), HELLO);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['hello.mts'] }));
  const { stdout } = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: folder,
    encoding: 'utf8',
  });
  assert.deepEqual(
    stdout.split('\n').filter((line) => /error TS/.test(line) && !NOT_OURS.test(line)),
    [],
  );
}

/** `folder` has Postern installed, and nothing else. */
export function checkBareInstall(folder) {
  assert.deepEqual(
    Object.keys(manifest.peerDependencies).filter((peer) => existsSync(join(folder, 'node_modules', peer))),
    [],
  );
  writeFileSync(join(folder, 'program.cjs'), COMMONJS);
  assert.equal(run(folder, 'node', 'program.cjs').trim(), 'true');
  compileHello(folder);
  assert.match(run(folder, 'node', 'hello.mjs'), /^\{"hello":"world"\}$/m);
}

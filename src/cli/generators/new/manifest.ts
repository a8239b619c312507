import { sortedByName, testedRanges } from '../../own-package.js';

const LIBRARIES = ['class-transformer', 'class-validator', 'nodemailer', 'typeorm'];

const TOOLS = [
  '@eslint/js',
  '@jest/globals',
  '@swc/core',
  '@swc/jest',
  '@types/express',
  '@types/node',
  '@types/supertest',
  'better-sqlite3',
  'eslint',
  'jest',
  'prettier',
  'supertest',
  'typescript',
  'typescript-eslint',
];

/** The package.json of a new application. `tarball` is the path of its Postern. */
export function applicationManifest(name: string, tarball: string, driver: string): string {
  const manifest = {
    name,
    version: '0.1.0',
    private: true,
    type: 'module',
    engines: { node: '>=20.19' },
    scripts: {
      dev: 'postern dev',
      build: 'postern build',
      // sh passes SIGTERM on only with exec, which cmd.exe lacks.
      start: 'exec postern start || postern start',
      test: 'node --experimental-vm-modules --disable-warning=ExperimentalWarning node_modules/jest/bin/jest.js',
      typecheck: 'tsc --noEmit',
      lint: 'eslint . && prettier --check .',
      format: 'prettier --write .',
    },
    dependencies: sortedByName({ postern: `file:${tarball}`, ...testedRanges([...LIBRARIES, driver]) }),
    devDependencies: sortedByName(testedRanges(TOOLS.filter((tool) => tool !== driver))),
    allowScripts: {
      'better-sqlite3': true,
      '@parcel/watcher': false,
      '@scarf/scarf': false,
      '@swc/core': false,
      'unrs-resolver': false,
    },
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

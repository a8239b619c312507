import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from '@swc/core';
import { buildPackage, PACKAGE, ROOT } from './package.js';

function compileFile(from: string, to: string, decoratorMetadata: boolean) {
  const { code } = transformSync(readFileSync(from, 'utf8'), {
    filename: from,
    jsc: {
      target: 'es2023',
      parser: { syntax: 'typescript', decorators: true, tsx: from.endsWith('x') },
      transform: { legacyDecorator: true, decoratorMetadata, react: { runtime: 'automatic' } },
    },
  });
  mkdirSync(dirname(to), { recursive: true });
  writeFileSync(to.replace(/\.tsx?$/, '.js'), code);
}

function compilePath(from: string, to: string, decoratorMetadata: boolean) {
  if (/\.tsx?$/.test(from)) return compileFile(from, to, decoratorMetadata);
  for (const file of readdirSync(from, { recursive: true, encoding: 'utf8' })) {
    if (/\.tsx?$/.test(file) && !/^(dist|node_modules)\b/.test(file))
      compileFile(join(from, file), join(to, file), decoratorMetadata);
  }
}

/**
 * Compiles the given files or folders of the repository beside the framework as it is published, so that a test
 * can run them as real processes: `spawn(process.execPath, [build.path('test/queue/fixtures/worker.ts')])`.
 */
export function compile(paths: string[], { decoratorMetadata = true } = {}) {
  buildPackage();
  const directory = mkdtempSync(join(ROOT, '.cache', 'build-'));
  writeFileSync(join(directory, 'package.json'), readFileSync(join(ROOT, 'package.json')));
  symlinkSync(join(PACKAGE, 'dist'), join(directory, 'dist'), 'junction');
  for (const path of paths) compilePath(join(ROOT, path), join(directory, path), decoratorMetadata);
  return {
    directory,
    path: (source: string) => join(directory, source.replace(/\.tsx?$/, '.js')),
    remove: () => rmSync(directory, { recursive: true, force: true }),
  };
}

import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from '@swc/core';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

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

function compilePath(from: string, to: string, decoratorMetadata = true) {
  if (/\.tsx?$/.test(from)) return compileFile(from, to, decoratorMetadata);
  for (const file of readdirSync(from, { recursive: true, encoding: 'utf8' })) {
    if (/\.tsx?$/.test(file) && !/^(dist|node_modules)\b/.test(file))
      compileFile(join(from, file), join(to, file), decoratorMetadata);
  }
}

/**
 * Compiles the framework, and the given files or folders of the repository, into a scratch package, so that a test
 * can run them as real processes: `spawn(process.execPath, [build.path('test/queue/fixtures/worker.ts')])`.
 */
export function compile(paths: string[], { decoratorMetadata = true } = {}) {
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const directory = mkdtempSync(join(ROOT, '.cache', 'build-'));
  writeFileSync(join(directory, 'package.json'), readFileSync(join(ROOT, 'package.json')));
  compilePath(join(ROOT, 'src'), join(directory, 'dist'));
  for (const path of paths) compilePath(join(ROOT, path), join(directory, path), decoratorMetadata);
  return {
    directory,
    path: (source: string) => join(directory, source.replace(/\.tsx?$/, '.js')),
    remove: () => rmSync(directory, { recursive: true, force: true }),
  };
}

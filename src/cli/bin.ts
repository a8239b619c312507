#!/usr/bin/env node
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { findProjectRoot } from './project/project-root.js';

/** Tokens and decorators work only within one copy of Postern, so a project is served by the command of its own. */
function commandOfProject(): string | undefined {
  const root = findProjectRoot();
  if (!root || process.argv[2] === 'new') return undefined;
  let manifest: string;
  try {
    manifest = createRequire(join(root, 'package.json')).resolve('postern/package.json');
  } catch {
    // Nothing is installed yet. Generators still work, and a build says what is missing.
    return undefined;
  }
  const file = join(dirname(manifest), 'dist', 'cli', 'bin.js');
  return existsSync(file) && realpathSync(file) !== realpathSync(fileURLToPath(import.meta.url)) ? file : undefined;
}

const other = commandOfProject();
if (other) void import(pathToFileURL(other).href);
else void import('./main.js').then(({ main }) => main(process.argv.slice(2)));

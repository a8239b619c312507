import { join } from 'node:path';
import type { Changes, WriteOptions } from '../changes.js';
import { runNpm } from '../npm.js';
import { sortedByName, testedRanges, type Manifest } from '../../own-package.js';
import { print } from '../../terminal.js';

export interface SetupOptions extends WriteOptions {
  install: boolean;
}

interface Needs {
  readonly packages: readonly string[];
  readonly types: readonly string[];
}

function parse(text: string | undefined): Manifest | undefined {
  try {
    return JSON.parse(text?.replace(/^\uFEFF/, '') ?? '') as Manifest;
  } catch {
    return undefined;
  }
}

/** Lists what is missing in package.json, in that file's own layout. Tells whether it did. */
function addPackages(changes: Changes, needs: readonly Needs[]): boolean {
  const file = join(changes.project.root, 'package.json');
  const text = changes.read(file);
  const manifest = parse(text);
  const listed = { ...manifest?.dependencies, ...manifest?.devDependencies };
  const missing = (kind: keyof Needs) => needs.flatMap((need) => need[kind]).filter((name) => !listed[name]);
  const [packages, types] = [missing('packages'), missing('types')];
  if (packages.length + types.length === 0) return false;
  if (!text || !manifest) {
    changes.tell(file, `cannot be read. By hand, run: npm install ${[...packages, ...types].join(' ')}`);
    return false;
  }
  if (packages.length > 0)
    manifest.dependencies = sortedByName({ ...manifest.dependencies, ...testedRanges(packages) });
  if (types.length > 0)
    manifest.devDependencies = sortedByName({ ...manifest.devDependencies, ...testedRanges(types) });
  const json = `${JSON.stringify(manifest, null, /^[ \t]+/m.exec(text)?.[0] ?? 2)}\n`;
  changes.update(
    file,
    (text.startsWith('\uFEFF') ? '\uFEFF' : '') + (text.includes('\r\n') ? json.replaceAll('\n', '\r\n') : json),
  );
  return true;
}

export async function applyWithPackages(
  changes: Changes,
  needs: readonly Needs[],
  options: SetupOptions,
): Promise<void> {
  const added = addPackages(changes, needs);
  await changes.apply(options);
  if (!added || options.dryRun) return;
  if (options.install)
    runNpm('install', changes.project.root, 'The files are written, so only that remains to be run.');
  else print('\nNext, run: npm install');
}

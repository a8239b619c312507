import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Manifest {
  name?: string;
  version?: string;
  files?: string[];
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

/** The folder of the Postern that is running, however it was installed. The build puts this code in dist/chunks/. */
export const OWN_ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function ownManifest(): Manifest {
  return JSON.parse(readFileSync(join(OWN_ROOT, 'package.json'), 'utf8')) as Manifest;
}

export function sortedByName(packages: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(packages).sort(([a], [b]) => a.localeCompare(b, 'en')));
}

/** The ranges that Postern itself is tested with. */
export function testedRanges(names: readonly string[]): Record<string, string> {
  const { dependencies, devDependencies } = ownManifest();
  return Object.fromEntries(names.map((name) => [name, (dependencies?.[name] ?? devDependencies?.[name])!]));
}

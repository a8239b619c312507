import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { SETTINGS_FILE } from './project-root.js';
import type { Project } from './project.js';

/** What the last build read and wrote. Paths start at the project's root, so that a build can be moved. */
export interface BuildRecord {
  version: 1;
  /** Contents count, since a checkout or a copy changes the times of files. */
  inputs: Record<string, string>;
  outputs: string[];
}

const recordFile = (project: Project) => join(project.outDir, '.postern-build.json');

export function shortPath(project: Project, path: string): string {
  return relative(project.root, path).replaceAll(sep, '/');
}

export function compiledPath(project: Project, source: string): string {
  return join(project.outDir, relative(project.root, source)).replace(/\.([cm]?)tsx?$/, '.$1js');
}

/** The files below `folder`, sorted, without packages and hidden ones. */
export function filesIn(folder: string, except?: string): string[] {
  if (folder === except || !existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
    .flatMap((entry) => (entry.isDirectory() ? filesIn(join(folder, entry.name), except) : join(folder, entry.name)))
    .sort();
}

export function readRecord(project: Project): BuildRecord | undefined {
  try {
    const record = JSON.parse(readFileSync(recordFile(project), 'utf8')) as BuildRecord;
    return record.version === 1 && record.inputs && Array.isArray(record.outputs) ? record : undefined;
  } catch {
    // A missing or damaged record only costs a build.
    return undefined;
  }
}

export function writeRecord(project: Project, record: BuildRecord): void {
  writeFileSync(recordFile(project), JSON.stringify(record));
}

/** The sources and settings that exist now, and whatever else the last build read. */
export function inputFiles(project: Project, record = readRecord(project)): string[] {
  const { root, sourceRoot, outDir, ormconfig, tsconfig } = project;
  const tsconfigs = [root, dirname(tsconfig)].filter(existsSync).flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^tsconfig.*\.json$/.test(name))
      .map((name) => join(folder, name)),
  );
  const all = [
    ...filesIn(sourceRoot, outDir).filter((file) => /\.[cm]?tsx?$/.test(file)),
    ...Object.keys(record?.inputs ?? {}).map((file) => join(root, file)),
    ...tsconfigs,
    ...[SETTINGS_FILE, 'package.json'].map((name) => join(root, name)),
    ormconfig,
    tsconfig,
  ];
  return [...new Set(all)].filter(existsSync).sort();
}

export function fingerprints(project: Project, files: readonly string[]): BuildRecord['inputs'] {
  const hash = (file: string) => createHash('sha256').update(readFileSync(file)).digest('base64url');
  return Object.fromEntries(files.map((file) => [shortPath(project, file), hash(file)]));
}

export function hasAllOutputs(project: Project, record: BuildRecord): boolean {
  return record.outputs.every((file) => existsSync(join(project.root, file)));
}

export function isCurrent(project: Project, record: BuildRecord): boolean {
  const inputs = Object.entries(fingerprints(project, inputFiles(project, record)));
  return (
    inputs.length === Object.keys(record.inputs).length &&
    inputs.every(([file, hash]) => record.inputs[file] === hash) &&
    hasAllOutputs(project, record)
  );
}

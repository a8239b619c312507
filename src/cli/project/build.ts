import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Environment } from '../../core/config/environment.js';
import { PosternError } from '../../core/postern-error.js';
import { warn } from '../terminal.js';
import {
  compiledPath,
  fingerprints,
  hasAllOutputs,
  inputFiles,
  isCurrent,
  readRecord,
  shortPath,
  writeRecord,
} from './build-record.js';
import { buildInfoFile, compile } from './compiler.js';
import { SETTINGS_FILE } from './project-root.js';
import { isInside, type Project } from './project.js';

export function environmentOf(project: Project): Environment {
  return Environment.load({ envFile: join(project.root, '.env') });
}

export function missingFile(project: Project, key: keyof Project): PosternError {
  return new PosternError(
    'E_INVALID_PROJECT',
    `${shortPath(project, project[key])} does not exist. Create it, or correct "${key}" in ${SETTINGS_FILE}.`,
  );
}

/** Compiles what has changed, and removes the output of sources that are gone. */
export async function build(project: Project, signal?: AbortSignal): Promise<void> {
  for (const key of ['sourceRoot', 'tsconfig'] as const) if (!existsSync(project[key])) throw missingFile(project, key);
  const previous = readRecord(project);
  // tsc trusts its own notes, and would not write a deleted file again.
  if (!previous || !hasAllOutputs(project, previous)) rmSync(buildInfoFile(project), { force: true });
  // Taken first, so that a file which is saved meanwhile counts as changed.
  const before = fingerprints(project, inputFiles(project, previous));

  const read = (await compile(project, signal)).filter(
    (file) => isInside(project.root, file) && !/(^|\/)node_modules\//.test(shortPath(project, file)),
  );
  const outputs = read.map((file) => compiledPath(project, file)).filter(existsSync);
  for (const file of previous?.outputs.map((path) => join(project.root, path)) ?? []) {
    if (outputs.includes(file) || !isInside(project.outDir, file)) continue;
    for (const path of [file, `${file}.map`]) rmSync(path, { force: true });
  }
  writeRecord(project, {
    version: 1,
    inputs: { ...fingerprints(project, read), ...before },
    outputs: outputs.map((file) => shortPath(project, file)),
  });
}

/** Builds if the build is stale. Production, and a copy without sources, use the build that they have. */
export async function ensureBuilt(project: Project): Promise<void> {
  const record = readRecord(project);
  if (record && isCurrent(project, record)) return;
  const exists = existsSync(compiledPath(project, project.rootModule));
  if (exists && !existsSync(project.sourceRoot)) return;
  if (exists && environmentOf(project).isProduction) {
    if (record) warn('The sources have changed since the build, which production uses as it is. Run: postern build');
    return;
  }
  await build(project);
}

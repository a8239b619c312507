import { join } from 'node:path';
import { PosternError } from '../../../core/postern-error.js';
import { shortPath } from '../../project/build-record.js';
import { isInside } from '../../project/project.js';
import type { Changes } from '../changes.js';
import { Name, parseName } from '../names.js';

export interface Declaration {
  readonly name: string;
  readonly file: string;
}

/** The application's files that export a class or a constant of this name. */
export function findExports(changes: Changes, name: string): Declaration[] {
  const pattern = new RegExp(`^(?:@.*\\s)?\\s*export (?:class|const) ${name}\\b`, 'm');
  return changes
    .sourceFiles()
    .filter((file) => pattern.test(changes.read(file) ?? ''))
    .map((file) => ({ name, file }));
}

/** The class that `--model` names. */
export function requireModel(changes: Changes, typed: string): Declaration {
  const { project } = changes;
  const { name, folders } = parseName(typed, 'entity');
  const within = join(project.sourceRoot, ...folders);
  const found = findExports(changes, name.pascal).filter(({ file }) => isInside(within, file));
  if (found.length === 1) return found[0]!;
  const files = found.map(({ file }) => shortPath(project, file)).join(' and ');
  throw new PosternError(
    'E_CLASS_NOT_FOUND',
    found.length === 0
      ? `No file in ${shortPath(project, within)} exports the class ${name.pascal}. Write it with: postern make:entity ${name.pascal}`
      : `${name.pascal} is in ${files}. Name its folder too, as in --model=folder/${name.pascal}.`,
  );
}

/** The entity that the guards load, or else the one named User. */
export function findUser(changes: Changes): Declaration | undefined {
  const named = changes
    .sourceFiles()
    .flatMap((file) => /\bentityUsers\(\s*(\w+)/.exec(changes.read(file) ?? '')?.[1] ?? []);
  return findExports(changes, named.includes('User') ? 'User' : (named[0] ?? 'User'))[0];
}

export function requireUser(changes: Changes): Declaration {
  const user = findUser(changes);
  if (user) return user;
  throw new PosternError(
    'E_CLASS_NOT_FOUND',
    'This needs a user entity, and no file exports the class User. Write it with: postern make:entity User --migration',
  );
}

/** What a foreign key to the entity needs to know. */
export function keyOfEntity(
  changes: Changes,
  { name, file }: Declaration,
): { table: string; type: 'integer' | 'bigint' | 'uuid' } {
  const text = changes.read(file) ?? '';
  const table = /@Entity\((?:\{\s*name:\s*)?['"](\w+)/.exec(text)?.[1] ?? Name.of(name).joined('_');
  const type = /@Primary(?:Generated)?Column\([^)]*\b(uuid|bigint)\b/.exec(text)?.[1] as 'uuid' | 'bigint' | undefined;
  return { table, type: type ?? 'integer' };
}

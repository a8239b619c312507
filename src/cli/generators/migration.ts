import { basename, join } from 'node:path';
import type { GeneratedMigration } from '../../database/migrations/migration-source.js';
import type { Project } from '../project/project.js';
import { Changes } from './changes.js';
import type { Name } from './names.js';
import { addToConnection, classIn } from './registration.js';

export interface MigrationPlace {
  readonly file: string;
  readonly className: string;
}

/** A place after every other migration. One of the same name keeps its place, so that it never runs twice. */
export function placeMigration(changes: Changes, name: Name, folders: readonly string[] = []): MigrationPlace {
  const others = changes.sourceFiles().flatMap((file) => {
    const [, time, title] = /^(\d{13})-(.+)\.ts$/.exec(basename(file)) ?? [];
    return time ? { file, time: Number(time), title } : [];
  });
  const same = others.find(({ title }) => title === name.kebab);
  const time = same?.time ?? Math.max(Date.now(), ...others.map((other) => other.time + 1));
  return {
    file: same?.file ?? join(changes.project.sourceRoot, ...folders, 'migrations', `${time}-${name.kebab}.ts`),
    className: `${name.pascal}${time}`,
  };
}

export function addMigration(changes: Changes, place: MigrationPlace, source: string, connection?: string): void {
  changes.create(place.file, source);
  addToConnection(changes, 'migrations', classIn(place.file, place.className), connection);
}

/** Writes a generated migration, and lists it in ormconfig.ts. */
export function writeMigration(
  project: Project,
  migration: GeneratedMigration,
  options: { connection?: string } = {},
): Promise<void> {
  const changes = new Changes(project);
  const file = join(project.sourceRoot, 'migrations', migration.fileName);
  addMigration(changes, { file, className: migration.name }, migration.source, options.connection);
  return changes.apply({});
}

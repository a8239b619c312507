import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadProject } from '../../project/project.js';
import { Changes } from '../changes.js';
import { addMigration, placeMigration } from '../migration.js';
import { Name, parseName, type TypedName } from '../names.js';
import { addToConnection, addToModule, classIn, nearestModule } from '../registration.js';
import { render } from '../template.js';
import { CONTENTS, type MakeOptions } from './contents.js';
import { KINDS, type Kind } from './kinds.js';
import { MIGRATION, TABLE_MIGRATION } from './templates.js';

function folderFor(sourceRoot: string, kind: Kind, { name, folders }: TypedName): string {
  const base = join(sourceRoot, ...folders);
  if (kind === 'module') return folders.at(-1) === name.kebab ? base : join(base, name.kebab);
  const feature = [name, name.plural, name.singular].map(({ kebab }) => join(base, kebab)).find(existsSync);
  return feature ?? (folders.length > 0 ? base : join(base, KINDS[kind].folder ?? name.plural.kebab));
}

function makeMigration(changes: Changes, { name, folders }: TypedName, connection?: string): void {
  const place = placeMigration(changes, name, folders);
  const table = /^create_(.+?)(_table)?$/.exec(name.joined('_'))?.[1];
  const source = render(table ? TABLE_MIGRATION : MIGRATION, {
    class: place.className,
    table: table ?? '',
    columns: '',
  });
  addMigration(changes, place, source, connection);
}

function makeClass(changes: Changes, kind: Exclude<Kind, 'migration'>, typed: TypedName, options: MakeOptions): void {
  const isService = kind === 'provider' && typed.name.words.length > 1 && /^service$/i.test(typed.name.words.at(-1)!);
  const name = isService ? new Name(typed.name.words.slice(0, -1)) : typed.name;
  const role = isService && !options.deferred ? 'service' : kind;
  const file = join(folderFor(changes.project.sourceRoot, kind, { ...typed, name }), `${name.kebab}.${role}.ts`);
  const className = name.pascal + (kind === 'entity' ? '' : Name.of(role).pascal);

  const [template, values] = CONTENTS[kind]({ changes, file, name, folders: typed.folders, options });
  changes.create(file, render(template, { class: className, name: name.pascal, ...values }));

  const { list } = KINDS[kind];
  if (list) addToModule(changes, nearestModule(changes, file), list, classIn(file, className));
  if (kind !== 'entity') return;
  addToConnection(changes, 'entities', classIn(file, className), options.connection);
  if (options.migration) makeMigration(changes, parseName(`create-${name.plural.kebab}`), options.connection);
}

export async function make(kind: Kind, text: string, options: MakeOptions): Promise<void> {
  const typed = parseName(text, kind);
  const changes = new Changes(loadProject());
  if (kind === 'migration') makeMigration(changes, typed, options.connection);
  else makeClass(changes, kind, typed, options);
  await changes.apply(options);
}

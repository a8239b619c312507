import { shortPath } from '../../project/build-record.js';
import type { Changes, WriteOptions } from '../changes.js';
import { checkClassName, invalidName, Name } from '../names.js';
import { importPath, quoted, type Values } from '../template.js';
import { findExports, findUser, requireModel, type Declaration } from './declarations.js';
import type { Kind } from './kinds.js';
import * as templates from './templates.js';

export interface MakeOptions extends WriteOptions {
  connection?: string;
  deferred?: boolean;
  event?: string;
  migration?: boolean;
  model?: string;
}

interface Target {
  readonly changes: Changes;
  readonly file: string;
  readonly name: Name;
  readonly folders: readonly string[];
  readonly options: MakeOptions;
}

type Content = readonly [template: string, values?: Values];

const importOf = (file: string, { name, file: from }: Declaration) =>
  `import { ${name} } from ${quoted(importPath(file, from))};\n`;

const sentence = (name: Name) => name.joined(' ').replace(/^./, (letter) => letter.toUpperCase());

/** TypeORM tells entities apart by the names of their classes. */
export function checkEntityName(changes: Changes, { pascal }: Name, file: string): void {
  checkClassName(pascal);
  const rival = findExports(changes, pascal).find(
    (other) => other.file !== file && /Entity\(/.test(changes.read(other.file)!),
  );
  if (rival)
    throw invalidName(pascal, `${shortPath(changes.project, rival.file)} has an entity of that name. Choose another.`);
}

function policy({ changes, file, name, options }: Target): Content {
  const [namesake, rival] = findExports(changes, name.pascal);
  const model = options.model !== undefined || rival ? requireModel(changes, options.model ?? name.pascal) : namesake;
  const user = findUser(changes);
  const values = {
    user: user?.name ?? 'object',
    userImport: user && user.name !== model?.name ? importOf(file, user) : '',
  };
  if (!model) return [templates.POLICY, values];
  const record = Name.of(model.name).variable;
  return [templates.MODEL_POLICY, { ...values, model: model.name, modelPath: importPath(file, model.file), record }];
}

function resource({ changes, file, name, options }: Target): Content {
  const model = requireModel(changes, options.model ?? name.pascal);
  // Only what is safe to show whatever the entity holds.
  const fields = ['id', 'createdAt', 'updatedAt']
    .filter((property) => new RegExp(`\\s${property}[!?]?:`).test(changes.read(model.file)!))
    .map((property) => `  ${Name.of(property).joined('_')}: '${property}',\n`);
  return [templates.RESOURCE, { model: model.name, modelPath: importPath(file, model.file), fields: fields.join('') }];
}

function listener({ changes, file, name, options: { event = name.joined('.') } }: Target): Content {
  if (!/^([\w-]+\/)*[A-Z]\w*$/.test(event))
    return [templates.LISTENER, { event: quoted(event), eventType: 'unknown', eventImport: '' }];
  const type = requireModel(changes, event);
  return [templates.LISTENER, { event: type.name, eventType: type.name, eventImport: importOf(file, type) }];
}

/** The template of each kind, with the values that it needs besides `class` and `name`. */
export const CONTENTS: Record<Exclude<Kind, 'migration'>, (target: Target) => Content> = {
  module: () => [templates.MODULE],
  controller: ({ name, folders }) => {
    const parents = folders.filter((folder) => folder !== name.plural.kebab && folder !== name.kebab);
    return [templates.CONTROLLER, { path: [...parents, name.plural.kebab].join('/') }];
  },
  provider: ({ options }) => [options.deferred ? templates.DEFERRED_PROVIDER : templates.PROVIDER],
  entity: ({ changes, name, file }) => {
    checkEntityName(changes, name, file);
    return [templates.ENTITY, { table: name.plural.joined('_') }];
  },
  policy,
  request: () => [templates.REQUEST],
  rule: ({ name }) => [templates.RULE, { camel: name.camel }],
  resource,
  middleware: () => [templates.MIDDLEWARE],
  job: ({ name, folders }) => [templates.JOB, { id: [...folders, name.kebab].join('.') }],
  mail: ({ name }) => [templates.MAIL, { title: sentence(name) }],
  listener,
  command: ({ name, folders }) => [
    templates.COMMAND,
    { command: `${folders.join(':') || 'app'}:${name.kebab}`, title: sentence(name) },
  ],
  seeder: () => [templates.SEEDER],
};

import { dirname, join } from 'node:path';
import { loadProject } from '../../project/project.js';
import { print } from '../../terminal.js';
import { Changes, type WriteOptions } from '../changes.js';
import { addMigration, placeMigration } from '../migration.js';
import { invalidName, Name, parseName } from '../names.js';
import { addToConnection, addToModule, classIn, nearestModule } from '../registration.js';
import { fill, importPath, quoted, render, type Values } from '../template.js';
import { isTaken } from '../write-files.js';
import { checkEntityName } from './contents.js';
import * as templates from './crud-templates.js';
import { findExports, keyOfEntity, requireUser, type Declaration } from './declarations.js';
import { MODULE, TABLE_MIGRATION } from './templates.js';

export interface CrudOptions extends WriteOptions {
  guard?: string;
}

const KEYS = {
  integer: { keyType: 'number', keyColumn: '', keyMethod: 'integer' },
  bigint: { keyType: 'string', keyColumn: "'bigint'", keyMethod: 'bigInteger' },
  uuid: { keyType: 'string', keyColumn: "'uuid'", keyMethod: 'uuid' },
};

function testSource(changes: Changes, file: string, user: Declaration, values: Values): string {
  const { rootModule } = changes.project;
  const [factory] = findExports(changes, 'userFactory');
  const root = /export default\b/.test(changes.read(rootModule) ?? '') ? 'AppModule' : '{ AppModule }';
  return render(templates.TEST, {
    ...values,
    rootImport: `import ${root} from ${quoted(importPath(file, rootModule))};`,
    factoryTool: factory ? '' : ', defineFactory',
    factory: factory
      ? `import { userFactory } from ${quoted(importPath(file, factory.file))};`
      : fill(templates.USER_FACTORY, { user: user.name, userPath: importPath(file, user.file) }),
  });
}

export async function makeCrud(text: string, options: CrudOptions): Promise<void> {
  const typed = parseName(text);
  const changes = new Changes(loadProject());
  const { sourceRoot } = changes.project;
  const { singular: name, plural } = typed.name;
  const parents = typed.folders.at(-1) === plural.kebab ? typed.folders.slice(0, -1) : typed.folders;
  const fileOf = (role: string) => join(sourceRoot, ...parents, plural.kebab, `${name.kebab}.${role}.ts`);
  const user = requireUser(changes);
  if (user.name === name.pascal) throw invalidName(text, 'That is the entity which owns the records. Choose another.');
  checkEntityName(changes, name, fileOf('entity'));

  const path = [...parents, plural.kebab].join('/');
  // Model binding looks for this parameter, and ResourceController finds it by itself in a regular plural.
  const param = name.pascal.replace(/^./, (letter) => letter.toLowerCase());
  const isRegular = /[^eis]s$/.test(plural.kebab) && plural.camel === `${param}s`;
  const key = keyOfEntity(changes, user);
  const guard = options.guard === undefined ? '' : quoted(options.guard);
  const values = {
    ...KEYS[key.type],
    model: name.pascal,
    record: name.variable,
    file: name.kebab,
    table: plural.joined('_'),
    user: user.name,
    userPath: importPath(fileOf('entity'), user.file),
    userTable: key.table,
    path,
    route: path.replaceAll('/', '.'),
    params: isRegular ? '' : `, params: { '${path}': '${param}' }`,
    guards: guard,
    actingGuard: guard && `, ${guard}`,
  };
  const { ENTITY: entity, REQUESTS: requests, POLICY: policy, RESOURCE: resource, CONTROLLER: controller } = templates;
  for (const [role, template] of Object.entries({ entity, requests, policy, resource, controller }))
    changes.create(fileOf(role), render(template, values));

  const module = join(dirname(fileOf('entity')), `${plural.kebab}.module.ts`);
  if (!isTaken(module)) {
    changes.create(module, render(MODULE, { class: `${plural.pascal}Module` }));
    addToModule(changes, nearestModule(changes, module), 'imports', classIn(module, `${plural.pascal}Module`));
  }
  addToModule(changes, module, 'controllers', classIn(fileOf('controller'), `${name.pascal}Controller`));
  addToModule(changes, module, 'providers', classIn(fileOf('policy'), `${name.pascal}Policy`));
  addToConnection(changes, 'entities', classIn(fileOf('entity'), name.pascal));

  const migration = placeMigration(changes, new Name(['create', ...plural.words]));
  const columns = fill(templates.COLUMNS, values);
  addMigration(changes, migration, fill(TABLE_MIGRATION, { class: migration.className, table: values.table, columns }));

  const test = join(dirname(changes.project.tsconfig), 'test', `${path}.test.ts`);
  changes.create(test, testSource(changes, test, user, { ...values, modelPath: importPath(test, fileOf('entity')) }));
  await changes.apply(options);
  if (!options.dryRun) print('\nNext, `npm test` tries it, and `postern migrate` creates its table.');
}

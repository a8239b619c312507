import { isUtf8 } from 'node:buffer';
import { dirname, join, resolve } from 'node:path';
import { PosternError } from '../../../core/postern-error.js';
import { isInside, loadProject } from '../../project/project.js';
import { print } from '../../terminal.js';
import { Changes, type WriteOptions } from '../changes.js';
import { addMigration, placeMigration } from '../migration.js';
import { parseName } from '../names.js';
import { ask } from '../prompt.js';
import { addToModule, checkConnection, connectionsOf } from '../registration.js';
import { filesThatConfigure } from '../setup/module-options.js';
import { fill, importPath, quoted, type Values } from '../template.js';
import { permissionsPublication } from './permissions.js';
import { invalidPublication, readPublication, type Publication } from './publication.js';

export interface PublishOptions extends WriteOptions {
  provider?: string;
  connection?: string;
}

function find(changes: Changes, name: string): Publication {
  const publication = /^(postern\/)?permissions$/i.test(name)
    ? permissionsPublication(changes)
    : readPublication(changes.project.root, name);
  if (publication) return publication;
  throw new PosternError(
    'E_UNKNOWN_PUBLISHER',
    `'${name}' has nothing to publish. Give permissions, or an installed package whose package.json has postern.publish.`,
  );
}

async function chooseConnection(
  changes: Changes,
  { files, migrations, module }: Publication,
): Promise<string | undefined> {
  const mentioned = [...Object.values(files), module].some((content) => content?.includes('{{connection}}'));
  if (!mentioned && Object.keys(migrations).length === 0) return undefined;
  const { names, preferred } = connectionsOf(changes);
  return ask({ text: 'Which database connection?', flag: '--connection', choices: names, preferred });
}

export async function publish(options: PublishOptions): Promise<void> {
  const changes = new Changes(loadProject());
  const { sourceRoot, rootModule } = changes.project;
  const name = options.provider ?? (await ask({ text: 'Which package publishes?', flag: '--provider', choices: [] }));
  const publication = find(changes, name);
  const connection = options.connection ?? (await chooseConnection(changes, publication));
  checkConnection(changes, connection);

  const valuesFor = (file: string): Values => ({
    connection: quoted(connection ?? '').slice(1, -1),
    sourceRoot: dirname(importPath(file, join(sourceRoot, 'file'))),
  });
  for (const [path, content] of Object.entries(publication.files)) {
    const file = resolve(sourceRoot, path);
    if (file === sourceRoot || !isInside(sourceRoot, file))
      throw invalidPublication(name, `would write ${path}, outside the source root.`);
    changes.create(
      file,
      typeof content === 'string' || isUtf8(content) ? fill(content.toString(), valuesFor(file)) : content,
    );
  }
  for (const [title, source] of Object.entries(publication.migrations)) {
    if (!source.includes('export class {{class}}'))
      throw invalidPublication(name, `needs \`export class {{class}}\` in the migration ${title}.`);
    const place = placeMigration(changes, parseName(title).name);
    addMigration(
      changes,
      place,
      fill(source.toString(), { ...valuesFor(place.file), class: place.className }),
      connection,
    );
  }
  if (publication.module !== undefined) {
    const imports = Object.entries(publication.imports).map(
      ([key, from]) => [key, from.startsWith('.') ? resolve(sourceRoot, from) : from] as const,
    );
    const code = fill(publication.module, valuesFor(rootModule));
    const [configured] = filesThatConfigure(changes, /^[\w$]*/.exec(code)![0]);
    if (!configured) addToModule(changes, rootModule, 'imports', { code, imports: Object.fromEntries(imports) });
    else if (!changes.read(configured)!.includes(code))
      changes.tell(configured, `has that module already. To use what was published, make it ${code}`);
  }
  await changes.apply(options);
  if (publication.note) print(`\n${publication.note}`);
  if (!options.dryRun && Object.keys(publication.migrations).length > 0)
    print('\nNext, `postern migrate` creates its tables.');
}

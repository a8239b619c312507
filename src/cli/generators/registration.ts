import { basename, dirname, isAbsolute } from 'node:path';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { isInside } from '../project/project.js';
import type { Changes } from './changes.js';
import { addImport } from './syntax/imports.js';
import { addToArray, keyOf, objectOf, valueOf, type ObjectLiteral } from './syntax/literals.js';
import type { Source } from './syntax/source.js';
import { importPath, quoted } from './template.js';

/** Code for a file, with the names that it needs: each from a package, or from a file by its absolute path. */
export interface Snippet {
  readonly code: string;
  readonly imports: Readonly<Record<string, string>>;
}

export const classIn = (file: string, name: string): Snippet => ({ code: name, imports: { [name]: file } });

export const specifierFor = (file: string, from: string): string => (isAbsolute(from) ? importPath(file, from) : from);

/** Adds the snippet's imports, and gives its code with the names that they have in this file. */
export function bringIn(source: Source, { code, imports }: Snippet): string {
  const locals = new Map(
    Object.entries(imports).map(([name, from]) => [name, addImport(source, name, specifierFor(source.file, from))]),
  );
  return code.replace(/(?<![\w$.'"])[\w$]+(?![\w$:'"])/g, (word) => locals.get(word) ?? word);
}

export function instructions(file: string, { imports }: Snippet, step: string): string {
  const lines = Object.entries(imports).map(
    ([name, from]) => `import { ${name} } from ${quoted(specifierFor(file, from))};`,
  );
  return [`By hand, ${step}${lines.length > 0 ? ', with:' : '.'}`, ...lines].join('\n  ');
}

/** The module of the file's folder, or of the nearest folder above it. */
export function nearestModule(changes: Changes, file: string): string {
  const { sourceRoot, rootModule } = changes.project;
  const modules = changes.sourceFiles().filter((other) => other !== file && other.endsWith('.module.ts'));
  for (let folder = dirname(file); folder !== sourceRoot && isInside(sourceRoot, folder); folder = dirname(folder)) {
    const here = modules.filter((module) => dirname(module) === folder);
    const found = here.find((module) => basename(module) === `${basename(folder)}.module.ts`) ?? here[0];
    if (found) return found;
  }
  return rootModule;
}

function metadataOf(source: Source): ObjectLiteral | undefined {
  const [only, rival] = source.calls('Module').filter(({ parent }) => source.ts.isDecorator(parent));
  return rival ? undefined : objectOf(source, only?.arguments[0]);
}

/** Whether a module already imports all that the item needs, and has it in that list. */
function isListed(changes: Changes, list: string, item: Snippet): boolean {
  const modules = changes.sourceFiles().filter((file) => file.endsWith('.module.ts'));
  return [...modules, changes.project.rootModule].some((file) => {
    const before = changes.read(file);
    if (!before?.includes(item.code)) return false;
    const source = changes.parse(file)!;
    const code = bringIn(source, item);
    return addToArray(source, metadataOf(source), list, code) && source.text === before;
  });
}

export function addToModule(changes: Changes, module: string, list: string, item: Snippet): void {
  if (isListed(changes, list, item)) return;
  changes.edit(module, instructions(module, item, `add ${item.code} to the module's ${list}`), (source) => {
    const code = bringIn(source, item);
    return addToArray(source, metadataOf(source), list, code);
  });
}

function readConnections(source: Source): { all?: ObjectLiteral; names: string[]; preferred?: string } {
  const [options, rival] = source
    .all(source.ts.isObjectLiteralExpression)
    .filter((object) => valueOf(source, object, 'connections'));
  const all = rival ? undefined : objectOf(source, valueOf(source, options, 'connections'));
  const names = all?.properties.map(keyOf) ?? [];
  const chosen = source.resolve(valueOf(source, options, 'default'));
  const preferred =
    chosen && source.ts.isStringLiteralLike(chosen) ? chosen.text : names.length === 1 ? names[0] : undefined;
  return { all, names: names.every((name) => name !== undefined) ? names : [], preferred };
}

/** The connections that ormconfig.ts spells out, and its default one. `names` is empty if they cannot be told. */
export function connectionsOf(changes: Changes): { names: string[]; preferred?: string } {
  const source = changes.parse(changes.project.ormconfig);
  return source ? readConnections(source) : { names: [] };
}

export function checkConnection(changes: Changes, connection: string | undefined): void {
  const { names } = connectionsOf(changes);
  if (connection === undefined || names.length === 0 || names.includes(connection)) return;
  throw new PosternError(
    'E_UNKNOWN_CONNECTION',
    `There is no connection '${connection}'.${didYouMean(connection, names)} Use one of: ${names.join(', ')}.`,
  );
}

export function addToConnection(
  changes: Changes,
  list: 'entities' | 'migrations',
  item: Snippet,
  connection?: string,
): void {
  const { ormconfig } = changes.project;
  checkConnection(changes, connection);
  const step = `add ${item.code} to the ${list} of the ${connection ?? 'default'} connection, unless a pattern covers it`;
  changes.edit(ormconfig, instructions(ormconfig, item, step), (source) => {
    const code = bringIn(source, item);
    const { all, preferred } = readConnections(source);
    return addToArray(source, objectOf(source, valueOf(source, all, connection ?? preferred ?? '')), list, code);
  });
}

import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { readTextFile } from '../../../core/config/text-file.js';
import { PosternError } from '../../../core/postern-error.js';
import { staysInside } from '../write-files.js';

/** What a package hands to an application. Paths are below the source root. */
export interface Publication {
  /** Contents by path. */
  readonly files: Readonly<Record<string, string | Buffer>>;
  /** Sources by the migration's name. */
  readonly migrations: Readonly<Record<string, string | Buffer>>;
  /** An entry for the root module's imports. */
  readonly module?: string;
  /** Where the names in `module` come from: a package, or `./` and a path. */
  readonly imports: Readonly<Record<string, string>>;
  /** Printed afterwards. */
  readonly note?: string;
}

const PACKAGE_NAME = /^(@\w[\w.-]*\/)?\w[\w.-]*$/;

const KEYS = ['version', 'files', 'migrations', 'module', 'imports'];

export function invalidPublication(name: string, problem: string): PosternError {
  return new PosternError(
    'E_INVALID_PUBLICATION',
    `Nothing was written. In the package.json of ${name}, postern.publish ${problem}`,
  );
}

/** Found without `require.resolve`, since a package's `exports` may hide its package.json. */
function folderOf(root: string, name: string): string | undefined {
  if (!PACKAGE_NAME.test(name)) return undefined;
  const places = createRequire(join(root, 'package.json')).resolve.paths(`${name}/package.json`) ?? [];
  return places.map((place) => join(place, name)).find((folder) => existsSync(join(folder, 'package.json')));
}

/** Reads `postern.publish` from an installed package's package.json. None of the package's code runs. */
export function readPublication(root: string, name: string): Publication | undefined {
  const folder = folderOf(root, name);
  if (!folder) return undefined;
  const manifest = JSON.parse(readTextFile(join(folder, 'package.json'))) as {
    postern?: { publish?: Record<string, unknown> };
  };
  const declared = manifest.postern?.publish;
  if (!declared) return undefined;

  if (declared.version !== 1)
    throw invalidPublication(name, 'needs "version": 1, the only one that this Postern reads.');
  const unknown = Object.keys(declared).find((key) => !KEYS.includes(key));
  if (unknown) throw invalidPublication(name, `has "${unknown}". Its keys are ${KEYS.join(', ')}.`);
  if (declared.module !== undefined && typeof declared.module !== 'string')
    throw invalidPublication(name, 'needs text in "module".');

  const entries = (key: string): [string, string][] => {
    const table = declared[key] ?? {};
    if (
      typeof table === 'object' &&
      !Array.isArray(table) &&
      Object.values(table).every((value) => typeof value === 'string')
    )
      return Object.entries(table);
    throw invalidPublication(name, `needs an object of texts in "${key}".`);
  };
  const withContent = ([target, path]: [string, string]): [string, Buffer] => {
    const file = resolve(folder, path);
    if (staysInside(folder, file) && statSync(file, { throwIfNoEntry: false })?.isFile())
      return [target, readFileSync(file)];
    throw invalidPublication(name, `names ${path}, which is not a file of that package.`);
  };
  return {
    files: Object.fromEntries(entries('files').map(withContent)),
    migrations: Object.fromEntries(entries('migrations').map(withContent)),
    module: declared.module,
    imports: Object.fromEntries(entries('imports')),
  };
}

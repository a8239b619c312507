import { readdirSync, statSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import { generateAppKey } from '../../../core/config/app-key.js';
import { PosternError } from '../../../core/postern-error.js';
import { print } from '../../terminal.js';
import { invalidName } from '../names.js';
import { runNpm } from '../npm.js';
import { fill } from '../template.js';
import { isTaken, writeFiles } from '../write-files.js';
import { DATABASES, type DatabaseKind } from './databases.js';
import { applicationManifest } from './manifest.js';
import { packOwnPackage } from './pack.js';
import { PAGE_FILES, SOURCE_FILES, WITH_PAGES, WITHOUT_PAGES } from './source-files.js';
import { TOOLING_FILES } from './tooling-files.js';

export interface NewOptions {
  api?: boolean;
  database: DatabaseKind;
  install: boolean;
}

function checkEmpty(root: string): void {
  if (!isTaken(root)) return;
  if (statSync(root, { throwIfNoEntry: false })?.isDirectory() && readdirSync(root).every((name) => name === '.git'))
    return;
  throw new PosternError(
    'E_FOLDER_NOT_EMPTY',
    `${root} exists and is not an empty folder. Name a new or an empty one.`,
  );
}

/** A name that npm, a database and a .env file all take as it is. */
function packageName(root: string): string {
  const words = basename(root)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .slice(0, 50)
    .match(/[a-z\d]+/g);
  const name = words?.join('-') ?? 'app';
  return name === 'postern' ? 'postern-app' : name;
}

export function createApplication(directory: string, options: NewOptions): void {
  if (directory.trim() === '') throw invalidName(directory, 'Name a folder, or give . for this one.');
  const root = resolve(directory);
  checkEmpty(root);

  const name = packageName(root);
  const { driver, url } = DATABASES[options.database];
  const { fileName, bytes } = packOwnPackage();
  const values = {
    ...(options.api ? WITHOUT_PAGES : WITH_PAGES),
    name,
    key: '',
    time: String(Date.now()),
    tarball: `vendor/${fileName}`,
    databaseUrl: fill(url, { name: name.replaceAll('-', '_') }),
  };
  const files = new Map<string, string | Buffer>([
    [join(root, 'package.json'), applicationManifest(name, values.tarball, driver)],
    [join(root, '.env'), fill(TOOLING_FILES['.env.example'], { ...values, key: generateAppKey() })],
    [join(root, values.tarball), bytes],
  ]);
  for (const [path, template] of Object.entries({ ...TOOLING_FILES, ...SOURCE_FILES, ...(!options.api && PAGE_FILES) }))
    files.set(join(root, fill(path, values)), fill(template, values));
  writeFiles(files);
  print(`Created ${name} in ${root}`);

  if (options.install) {
    print('Installing its packages. Where better-sqlite3 cannot download its binary, it compiles for some minutes.');
    runNpm('install', root, `The application is written. Run it again in ${root}.`);
  }
  const way = relative(process.cwd(), root);
  const steps = [
    way && `cd ${/^[\w./\\-]+$/.test(way) ? way : `"${way}"`}`,
    !options.install && 'npm install',
    options.database !== 'sqlite' && '# Create the database, and check DATABASE_URL in .env',
    'npx postern make:crud Post',
    'npm run dev',
  ];
  print(['\nNext:', ...steps.filter(Boolean)].join('\n  '));
}

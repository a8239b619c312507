import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { readTextFile } from '../../core/config/text-file.js';
import { didYouMean } from '../../core/nearest-name.js';
import { PosternError } from '../../core/postern-error.js';
import { findProjectRoot, SETTINGS_FILE } from './project-root.js';

/** Where an application's parts are. Every path is absolute; those of source files have their extension. */
export interface Project {
  readonly root: string;
  readonly sourceRoot: string;
  readonly rootModule: string;
  readonly entryFile: string;
  readonly ormconfig: string;
  readonly tsconfig: string;
  readonly outDir: string;
}

const KEYS = ['sourceRoot', 'rootModule', 'entryFile', 'ormconfig', 'tsconfig', 'outDir'] as const;

type Settings = Partial<Record<(typeof KEYS)[number], string>>;

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

function invalid(file: string, problems: readonly string[]): PosternError {
  return new PosternError('E_INVALID_PROJECT', `Correct ${file}:\n${problems.map((text) => `  - ${text}`).join('\n')}`);
}

function parse(file: string): unknown {
  const text = readTextFile(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = (error as Error).message
      .replace(/\s+/g, ' ')
      .replace(/at position (\d+).*/, (_, at: string) => `on line ${text.slice(0, Number(at)).split('\n').length}`);
    throw invalid(file, [`It is not JSON, which has double quotes, no comments and no trailing commas: ${reason}.`]);
  }
}

function readSettings(file: string): Settings {
  const parsed = parse(file);
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed))
    throw invalid(file, ['It must hold an object, such as { "sourceRoot": "src" }.']);
  const settings: Settings = {};
  const problems: string[] = [];
  for (const [name, value] of Object.entries(parsed)) {
    const key = KEYS.find((known) => known === name);
    if (key && typeof value === 'string' && /^\P{Cc}+$/u.test(value.trim())) {
      settings[key] = value.trim().replaceAll('\\', '/');
    } else if (key) {
      problems.push(`"${key}" must be a path with forward slashes, not ${JSON.stringify(value)}.`);
    } else if (name !== '$schema') {
      problems.push(`"${name}" is not a setting.${didYouMean(name, KEYS) || ` The settings are ${KEYS.join(', ')}.`}`);
    }
  }
  if (problems.length > 0) throw invalid(file, problems);
  return settings;
}

const sourceFile = (path: string) => (/\.(ts|tsx|mts|cts)$/.test(path) ? path : `${path.replace(/\.js$/, '')}.ts`);

/** Reads the nearest `nest-cli-like.json`, in `directory` or above it. */
export function loadProject(directory = process.cwd()): Project {
  const root = findProjectRoot(resolve(directory));
  if (!root) {
    throw new PosternError(
      'E_NO_PROJECT',
      `There is no ${SETTINGS_FILE} in ${directory} or above it. Run this inside an application, or create one with: postern new <dir>`,
    );
  }
  const file = join(root, SETTINGS_FILE);
  const settings = readSettings(file);
  const sourceRoot = resolve(root, settings.sourceRoot ?? 'src');
  const tsconfig = resolve(root, settings.tsconfig ?? 'tsconfig.json');
  const paths = {
    sourceRoot,
    rootModule: sourceFile(resolve(sourceRoot, settings.rootModule ?? 'app.module')),
    entryFile: sourceFile(resolve(sourceRoot, settings.entryFile ?? 'main')),
    ormconfig: sourceFile(resolve(root, settings.ormconfig ?? 'ormconfig')),
    tsconfig,
    outDir: resolve(root, settings.outDir ?? join(dirname(tsconfig), 'dist')),
  };
  const outside = KEYS.filter((key) => settings[key] && !isInside(root, paths[key]));
  const problems = outside.map((key) => `"${key}" must lie inside the folder of this file.`);
  if (isInside(paths.outDir, sourceRoot)) problems.push('"outDir" must be a folder apart from the sources.');
  if (problems.length > 0) throw invalid(file, problems);
  return { root, ...paths };
}

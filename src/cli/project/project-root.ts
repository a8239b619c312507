import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const SETTINGS_FILE = 'nest-cli-like.json';

/** The nearest folder, from `directory` upwards, that has the settings file. */
export function findProjectRoot(directory = process.cwd()): string | undefined {
  if (existsSync(join(directory, SETTINGS_FILE))) return directory;
  return dirname(directory) === directory ? undefined : findProjectRoot(dirname(directory));
}

import { join } from 'node:path';
import { generateAppKey } from '../../core/config/app-key.js';
import { readEnvFile } from '../../core/config/environment.js';
import { PosternError } from '../../core/postern-error.js';
import { setEnvVariables } from '../project/env-file.js';
import { loadProject } from '../project/project.js';
import { print, warn } from '../terminal.js';

/** Shorter keys stop the boot, and commas separate the previous ones. */
const KEEPABLE = /^[^,]{32,}$/;

export function generateKey(options: { show?: boolean; force?: boolean; discard?: boolean }): void {
  const key = generateAppKey();
  if (options.show) return print(key);

  const file = join(loadProject().root, '.env');
  const { APP_KEY: current, APP_PREVIOUS_KEYS: previous } = readEnvFile(file);
  if (current && !options.force) {
    throw new PosternError(
      'E_FORCE_REQUIRED',
      '.env already has an APP_KEY. Add --force to replace it: the old key moves to APP_PREVIOUS_KEYS, so that what it signed or encrypted stays readable.',
    );
  }
  const keeps = current && !options.discard;
  if (keeps && !KEEPABLE.test(current)) {
    throw new PosternError(
      'E_ENV_FILE',
      'The present APP_KEY cannot go into APP_PREVIOUS_KEYS, since it is under 32 characters or has a comma. Add --discard to drop it.',
    );
  }
  setEnvVariables(file, {
    APP_KEY: key,
    ...(keeps && { APP_PREVIOUS_KEYS: [current, previous].filter(Boolean).join() }),
  });
  const fate = keeps ? ' The old key is now in APP_PREVIOUS_KEYS.' : current ? ' The old key is gone.' : '';
  print(`Wrote a new APP_KEY to .env.${fate}`);
  for (const name of ['APP_KEY', 'APP_PREVIOUS_KEYS'])
    if (process.env[name] !== undefined) warn(`${name} is also set in the environment, which overrides .env.`);
}

import { spawnSync } from 'node:child_process';
import { PosternError } from '../../core/postern-error.js';

/** Runs npm in a folder. Windows needs a shell to find it, so `command` is never made of what a user typed. */
export function runNpm(command: 'install' | 'pack --silent', cwd: string, remedy: string): void {
  // `npx` and `npm run` pass on where their own project is, and which packages they fetched.
  const inherited = /^npm_config_(local_prefix|package|call)$/i;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));
  const stdout = command === 'install' ? 'inherit' : 'ignore';
  const { status, signal, error } = spawnSync(`npm ${command}`, {
    cwd,
    env,
    shell: true,
    stdio: ['ignore', stdout, 'inherit'],
  });
  if (status === 0) return;
  throw new PosternError(
    'E_NPM_FAILED',
    `\`npm ${command}\` ended with ${error?.message ?? signal ?? `code ${status}`}. ${remedy}`,
  );
}

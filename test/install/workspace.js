import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '..', '..');
export const SCRATCH = realpathSync(mkdtempSync(join(tmpdir(), 'postern-install-')));

export const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

/** A user's shell, without what `npm run` adds. A package that does not support this Node fails the install. */
export const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local)|NODE_)(?!EXTRA_CA)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.endsWith(join('node_modules', '.bin')))
    .join(delimiter),
  npm_config_engine_strict: 'true',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

/** Gives the command's standard output, and throws with all of its output if it fails. */
export function run(cwd, command, ...args) {
  const line = [command, ...args].join(' ');
  console.log(`[${Math.round(process.uptime())} s] ${line}`);
  const result = spawnSync(command, args, { cwd, env: ENV, encoding: 'utf8', timeout: 900_000, maxBuffer: 2 ** 26 });
  if (result.status === 0) return result.stdout;
  throw new Error(`${line} failed in ${cwd}:\n${result.stdout}${result.stderr}`, { cause: result.error });
}

/** A repository of the working tree as it is, so that nothing is built in the checkout. */
export function commitSources() {
  const sources = join(SCRATCH, 'sources');
  for (const file of run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0'))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(sources, file));
  run(sources, 'git', 'init', '--quiet');
  run(sources, 'git', 'add', '.');
  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  run(sources, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '--quiet', '--message=Sources');
  return sources;
}

/**
 * better-sqlite3 downloads its binary, or compiles for minutes. Its installer is offered the checkout's binary instead,
 * which it takes only for the same version, Node and platform. So its script runs, but its download and compile are not
 * tested. With COMPILE_SQLITE=1 nothing is offered.
 */
export function lendSqliteBinary() {
  const folder = join(ROOT, 'node_modules', 'better-sqlite3');
  const binary = 'build/Release/better_sqlite3.node';
  if (process.env.COMPILE_SQLITE || !existsSync(join(folder, binary))) return;
  const { version } = readJson(join(folder, 'package.json'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  const prebuilds = join(SCRATCH, 'prebuilds');
  mkdirSync(prebuilds);
  run(folder, 'tar', '-czf', join(prebuilds, name), binary);
  ENV.npm_config_better_sqlite3_local_prebuilds = prebuilds;
}

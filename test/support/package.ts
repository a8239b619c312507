import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The framework as it is published. All test files share it. */
export const PACKAGE = join(ROOT, '.cache', 'package');

const modified = (path: string) => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function lock(path: string): void {
  while (!fs.mkdirSync(path, { recursive: true })) {
    if (Date.now() - modified(path) > 240_000) fs.rmSync(path, { recursive: true, force: true });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  }
}

/** Brings `PACKAGE` up to date, which can take half a minute. */
export function buildPackage(): void {
  fs.mkdirSync(PACKAGE, { recursive: true });
  const [held, stamp] = [join(PACKAGE, 'lock'), join(PACKAGE, 'package.json')];
  lock(held);
  try {
    const inputs = ['src', 'scripts'].flatMap((folder) =>
      fs.readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((file) => join(folder, file)),
    );
    if (['package.json', 'package-lock.json', ...inputs].every((file) => modified(join(ROOT, file)) < modified(stamp)))
      return;
    const started = new Date();
    const built = spawnSync(process.execPath, [join(ROOT, 'scripts/build.js'), '--noCheck', '--package', PACKAGE]);
    if (built.status !== 0) throw new Error(`The framework did not build:\n${built.stdout}${built.stderr}`);
    fs.copyFileSync(join(ROOT, 'package.json'), stamp);
    fs.utimesSync(stamp, started, started);
  } finally {
    fs.rmSync(held, { recursive: true, force: true });
  }
}

import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from '../support/compile.js';

/** The framework as it is installed, with declarations. It is built incrementally, and all test files share it. */
export const PACKAGE = join(ROOT, '.cache', 'cli-package');
export const BIN = join(PACKAGE, 'dist', 'cli', 'bin.js');

const modified = (path: string) => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function lock(path: string): Promise<void> {
  while (!fs.mkdirSync(path, { recursive: true })) {
    if (Date.now() - modified(path) > 240_000) fs.rmSync(path, { recursive: true, force: true });
    await sleep(200);
  }
}

/** Call it in `beforeAll`, with a long time-out. */
export async function buildPackage(): Promise<void> {
  fs.mkdirSync(PACKAGE, { recursive: true });
  const [held, stamp] = [join(PACKAGE, 'lock'), join(PACKAGE, 'package.json')];
  await lock(held);
  try {
    const sources = fs.readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' });
    const inputs = ['package.json', ...sources.map((file) => join('src', file))];
    if (inputs.every((file) => modified(join(ROOT, file)) < modified(stamp))) return;
    const started = new Date();
    const options = ['--noCheck', '--incremental', '--tsBuildInfoFile', join(PACKAGE, 'build.tsbuildinfo')];
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    const built = spawnSync(process.execPath, [tsc, ...options, '--outDir', join(PACKAGE, 'dist')], { cwd: ROOT });
    if (!fs.existsSync(BIN)) throw new Error(`The framework did not build:\n${built.stdout}`);
    fs.copyFileSync(join(ROOT, 'package.json'), stamp);
    fs.utimesSync(stamp, started, started);
  } finally {
    fs.rmSync(held, { recursive: true, force: true });
  }
}

export interface RunOptions {
  /** Relative to the sandbox. */
  cwd?: string;
  env?: Record<string, string | undefined>;
  bin?: string;
}

/** A scratch folder in which `postern` is installed, and every package of the repository can be imported. */
export class Sandbox {
  readonly directory: string;
  readonly #running = new Set<() => Promise<unknown>>();

  /** With a `parent` outside the repository, there is no other package and no project above it. */
  constructor(files: Record<string, string | Buffer> = {}, parent = join(ROOT, '.cache')) {
    this.directory = fs.realpathSync(fs.mkdtempSync(join(parent, 'cli-app-')));
    fs.mkdirSync(this.path('node_modules'));
    fs.symlinkSync(PACKAGE, this.path('node_modules/postern'), 'junction');
    this.write({ 'package.json': '{ "type": "module" }', ...files });
  }

  path(file: string): string {
    return join(this.directory, file);
  }

  read(file: string): string {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  write(files: Record<string, string | Buffer>): void {
    for (const [file, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), content);
    }
  }

  /** Starts the command with no terminal, and with NODE_ENV unset unless `env` gives it. */
  start(args: string[], { cwd = '.', env, bin = BIN }: RunOptions = {}) {
    const child = spawn(process.execPath, [bin, ...args], {
      cwd: this.path(cwd),
      env: { ...process.env, NODE_ENV: undefined, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const seen = { stdout: '', stderr: '', all: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text: string) => {
        seen[name] += text;
        seen.all += text;
      });
    }
    let closed = false;
    const ended = new Promise<{ code: number | null; signal: string | null; stdout: string; stderr: string }>((done) =>
      child.on('close', (code, signal) => {
        closed = true;
        done({ code, signal, stdout: seen.stdout, stderr: seen.stderr });
      }),
    );
    const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended);
    this.#running.add(() => stop('SIGKILL'));
    let read = 0;
    /** Waits for output, on either stream, that comes after the previous match. */
    const until = async (pattern: RegExp): Promise<RegExpExecArray> => {
      for (;;) {
        const match = pattern.exec(seen.all.slice(read));
        if (match) return ((read += match.index + match[0].length), match);
        if (closed) throw new Error(`The command ended without printing ${pattern}:\n${seen.all}`);
        await sleep(25);
      }
    };
    return { child, ended, stop, until };
  }

  /** Runs the command to its end. */
  run(args: string[], options?: RunOptions) {
    return this.start(args, options).ended;
  }

  async remove(): Promise<void> {
    await Promise.all([...this.#running].map((stop) => stop()));
    fs.rmSync(this.directory, { recursive: true, force: true });
  }
}

import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PACKAGE, ROOT } from '../support/package.js';

export const BIN = join(PACKAGE, 'dist', 'cli', 'bin.js');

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

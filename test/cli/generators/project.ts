import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from '@jest/globals';
import { buildPackage, PACKAGE, ROOT } from '../../support/package.js';
import { Sandbox, type RunOptions } from '../sandbox.js';

/** The shared build, with the sources that the package ships beside it. */
export function preparePackage(): void {
  buildPackage();
  cpSync(join(ROOT, 'src/accounts/pages'), join(PACKAGE, 'src/accounts/pages'), { recursive: true });
}

export const APP_MODULE = `import { Module } from 'postern';

@Module({})
export class AppModule {}
`;

export const ORMCONFIG = `export default { connections: { main: { type: 'better-sqlite3', database: ':memory:' } } };\n`;

export class Project extends Sandbox {
  /** The least that a generator needs. */
  static bare(files: Record<string, string | Buffer> = {}): Project {
    return new Project({
      'nest-cli-like.json': '{}',
      'src/app.module.ts': APP_MODULE,
      'ormconfig.ts': ORMCONFIG,
      ...files,
    });
  }

  /** What `postern new` writes, on the repository's packages. */
  static async generated(...options: string[]): Promise<Project> {
    const project = new Project();
    await project.succeed(['new', 'shop', '--no-install', ...options]);
    cpSync(project.path('shop'), project.directory, { recursive: true });
    rmSync(project.path('shop'), { recursive: true });
    return project;
  }

  /** Runs a command that must succeed and leave nothing to do by hand. */
  async succeed(command: string | string[], options?: RunOptions): Promise<string> {
    const { code, stdout, stderr } = await this.run(
      typeof command === 'string' ? command.split(' ') : command,
      options,
    );
    expect({ command, code, stderr }).toEqual({ command, code: 0, stderr: '' });
    return stdout;
  }

  /** Runs a command that must fail and change no file. Gives its message. */
  async refuse(command: string | string[], options?: RunOptions): Promise<string> {
    const before = this.files();
    const { code, stderr } = await this.run(typeof command === 'string' ? command.split(' ') : command, options);
    expect({ command, code }).toEqual({ command, code: 1 });
    expect(this.files()).toEqual(before);
    return stderr;
  }

  /** Every file and folder by its path, without following links. */
  files(folder = this.directory): Record<string, string> {
    const entries = readdirSync(folder, { withFileTypes: true }).flatMap((entry): [string, string][] => {
      const path = join(folder, entry.name);
      const own: [string, string] = [
        relative(this.directory, path),
        entry.isFile() ? readFileSync(path, 'latin1') : '',
      ];
      return entry.isDirectory() ? [own, ...Object.entries(this.files(path))] : [own];
    });
    return Object.fromEntries(entries);
  }

  /** Runs one of the repository's tools here, which must pass. Gives all that it printed. */
  passes(tool: 'tsc' | 'eslint' | 'prettier' | 'jest', ...args: string[]): string {
    const { status, stdout, stderr } = spawnSync(join(ROOT, 'node_modules/.bin', tool), args, {
      cwd: this.directory,
      env: {
        ...process.env,
        NODE_ENV: undefined,
        TEST_DATABASE_URL: undefined,
        NODE_OPTIONS: '--experimental-vm-modules',
      },
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(`${tool} failed:\n${stdout}${stderr}`);
    return stdout + stderr;
  }

  /** Starts the application, and gives its address. */
  async serve(env: Record<string, string> = {}): Promise<string> {
    const server = this.start(['start'], { env: { PORT: '0', DATABASE_URL: undefined, ...env } });
    return (await server.until(/Listening on (\S+)\n/))[1]!;
  }
}

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { buildPackage, ROOT } from '../support/package.js';
import { Sandbox, type RunOptions } from './sandbox.js';

/** It asks for no decorator metadata, which the command must add. Types are checked with the repository's. */
export const TSCONFIG = JSON.stringify({
  compilerOptions: { target: 'ES2023', lib: ['ES2023'], module: 'NodeNext', types: [], noCheck: true },
  include: ['src', 'ormconfig.ts'],
});

export class Shop extends Sandbox {
  static async create(): Promise<Shop> {
    buildPackage();
    const shop = new Shop({
      'nest-cli-like.json': '{}',
      'tsconfig.json': TSCONFIG,
      '.env': `APP_KEY=${'k'.repeat(32)}`,
    });
    cpSync(join(ROOT, 'test/cli/fixtures/shop'), shop.directory, { recursive: true });
    return shop;
  }

  /** Standard output, of a command that must succeed and end by itself. */
  async output(line: string, env?: RunOptions['env']): Promise<string> {
    const { code, stdout, stderr } = await this.run(line.split(' '), { env });
    expect({ code, stderr: code === 0 ? '' : stderr }).toEqual({ code: 0, stderr: '' });
    expect(stderr).not.toContain('keeping the process alive');
    return stdout;
  }

  async json<T = Record<string, unknown>[]>(line: string, env?: RunOptions['env']): Promise<T> {
    return JSON.parse(await this.output(`${line} --json`, env)) as T;
  }

  /** Standard error, of a command that must fail without a stack. */
  async failure(line: string, env?: RunOptions['env']): Promise<string> {
    const { code, stderr } = await this.run(line.split(' '), { env });
    expect(code).toBe(1);
    expect(stderr).not.toMatch(/^\s+at /m);
    return stderr;
  }
}

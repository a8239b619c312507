import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Dotenv from 'dotenv';
import { readTextFile } from './text-file.js';

export interface EnvironmentOptions {
  /** Variables that take precedence over the process's own and the file's. */
  env?: Readonly<Record<string, string | undefined>>;
  /** The file to read, if it exists. Default: `.env` in the working directory. */
  envFile?: string | false;
}

export function readEnvFile(path: string): Record<string, string> {
  if (!existsSync(path)) return {};
  return (createRequire(import.meta.url)('dotenv') as typeof Dotenv).parse(readTextFile(path));
}

/** The variables of one application. It never writes to `process.env`. */
export class Environment {
  /** `NODE_ENV`, or `development` when that is not set. */
  readonly name: string;
  /** True unless the name is `development` or `test`, so that staging and typing mistakes get the safe behaviour. */
  readonly isProduction: boolean;
  readonly #values: ReadonlyMap<string, string | undefined>;

  private constructor(
    values: Record<string, string | undefined>,
    /** The path of the `.env` file, whether or not it exists. */
    readonly file: string | undefined,
  ) {
    this.#values = new Map(Object.entries(values));
    this.name = this.get('NODE_ENV') ?? 'development';
    this.isProduction = this.name !== 'development' && this.name !== 'test';
  }

  static load({ env, envFile = '.env' }: EnvironmentOptions = {}): Environment {
    const file = envFile === false ? undefined : resolve(envFile);
    return new Environment({ ...(file && readEnvFile(file)), ...process.env, ...env }, file);
  }

  /** An empty variable counts as not set. */
  get(name: string): string | undefined {
    return this.#values.get(name) || undefined;
  }
}

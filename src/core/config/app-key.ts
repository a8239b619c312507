import { hkdfSync, randomBytes } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { Injectable } from '../injection/decorators.js';
import { PosternError } from '../postern-error.js';
import { Environment, readEnvFile } from './environment.js';
import { detectEncoding } from './text-file.js';

const MINIMUM_LENGTH = 32;

export function generateAppKey(): string {
  return randomBytes(32).toString('base64url');
}

/** Adds a line in the file's own encoding. A later line overrides an earlier one of the same name. */
export function appendEnvVariable(file: string, name: string, value: string): void {
  const existing = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  const encoding = detectEncoding(existing);
  const line = `${existing.length > 0 ? '\n' : ''}${name}=${value}\n`;
  const bytes = Buffer.from(line, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  appendFileSync(file, encoding === 'utf-16be' ? bytes.swap16() : bytes, { mode: 0o600 });
}

function provisionalKey(environment: Environment): string {
  if (environment.isProduction) {
    throw new PosternError(
      'E_APP_KEY',
      `APP_KEY is not set. Set it to a random string of ${MINIMUM_LENGTH} characters or more, such as the output of: openssl rand -base64 32`,
    );
  }
  const { file } = environment;
  if (!file || environment.name === 'test') return generateAppKey();
  // Another process may have saved one since this one started.
  if (!readEnvFile(file).APP_KEY) appendEnvVariable(file, 'APP_KEY', generateAppKey());
  return readEnvFile(file).APP_KEY!;
}

/**
 * The application's secret: `APP_KEY`, with earlier ones in the comma-separated `APP_PREVIOUS_KEYS`.
 * In development a missing key is made and saved in `.env`.
 */
@Injectable({ providedIn: 'root' })
export class AppKey {
  readonly #secrets: string[];

  /** @internal */
  constructor(environment: Environment) {
    const previous = environment.get('APP_PREVIOUS_KEYS')?.split(',') ?? [];
    this.#secrets = [
      environment.get('APP_KEY') ?? provisionalKey(environment),
      ...previous.map((key) => key.trim()).filter(Boolean),
    ];
    const short = this.#secrets.findIndex((secret) => secret.length < MINIMUM_LENGTH);
    if (short !== -1) {
      const name = short === 0 ? 'APP_KEY' : 'Each of APP_PREVIOUS_KEYS';
      throw new PosternError('E_APP_KEY', `${name} must be at least ${MINIMUM_LENGTH} characters long.`);
    }
  }

  /** A 32-byte key for one purpose (HKDF-SHA256), so that no two uses share a key. */
  derive(purpose: string): Buffer {
    return this.deriveAll(purpose)[0]!;
  }

  /** That key, then the same for each earlier secret. Write with the first; read with any. */
  deriveAll(purpose: string): Buffer[] {
    return this.#secrets.map((secret) => Buffer.from(hkdfSync('sha256', secret, 'postern', purpose, 32)));
  }
}

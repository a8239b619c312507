import { createHash, randomBytes } from 'node:crypto';

/** For a link or a challenge: 256 random bits. */
export function newSecret(): string {
  return randomBytes(32).toString('base64url');
}

export function newId(): string {
  return randomBytes(16).toString('hex');
}

/** What is stored in a secret's place. The secrets are random and long, so a fast hash is enough. */
export function digest(...parts: readonly string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

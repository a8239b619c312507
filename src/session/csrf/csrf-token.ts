import { randomBytes } from 'node:crypto';
import { safeEqual } from '../../core/crypto/safe-equal.js';

const BYTES = 32;
const MAX_PAGE_LENGTH = 512;

function xor(a: Buffer, b: Buffer): Uint8Array {
  return a.map((byte, index) => byte ^ b[index]!);
}

function decode(token: unknown): Buffer {
  return Buffer.from(typeof token === 'string' ? token : '', 'base64url');
}

/**
 * The secret under a fresh mask, so that compressed pages reveal nothing about it. A form's token also carries the
 * page that it is on, since browsers send no `Referer` under the default policy.
 */
export function maskedToken(secret: string, page = ''): string {
  const mask = randomBytes(BYTES);
  const suffix = Buffer.from(page.length > MAX_PAGE_LENGTH ? '' : page);
  return Buffer.concat([mask, xor(mask, decode(secret)), suffix]).toString('base64url');
}

export function tokenMatches(token: unknown, secret: string | undefined): boolean {
  const bytes = decode(token);
  if (secret === undefined || bytes.length < 2 * BYTES) return false;
  return safeEqual(xor(bytes.subarray(0, BYTES), bytes.subarray(BYTES)), decode(secret));
}

/** The client can change this part, so it is no more than a hint. */
export function pageOfToken(token: unknown): string {
  return decode(token).toString('utf8', 2 * BYTES);
}

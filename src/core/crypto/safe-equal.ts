import { timingSafeEqual } from 'node:crypto';

/** Compares secrets in a time that reveals only whether their lengths differ. */
export function safeEqual(a: string | Uint8Array, b: string | Uint8Array): boolean {
  const [left, right] = [Buffer.from(a), Buffer.from(b)];
  return left.length === right.length && timingSafeEqual(left, right);
}

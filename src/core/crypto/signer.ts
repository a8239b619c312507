import { createHmac, createSecretKey, type KeyObject } from 'node:crypto';
import { AppKey } from '../config/app-key.js';
import { Injectable } from '../injection/decorators.js';
import { safeEqual } from './safe-equal.js';

function signature(key: KeyObject, text: string, context: string): string {
  // JSON keeps the two apart: ('a', 'bc') and ('ab', 'c') must not sign alike.
  return createHmac('sha256', key)
    .update(JSON.stringify([context, text]))
    .digest('base64url');
}

/** Signs text with `APP_KEY` (HMAC-SHA256). A signature counts only in the `context` that it was made for. */
@Injectable({ providedIn: 'root' })
export class Signer {
  readonly #keys: KeyObject[];

  /** @internal */
  constructor(appKey: AppKey) {
    this.#keys = appKey.deriveAll('signer.v1').map((key) => createSecretKey(key));
  }

  /** The signature alone, which is safe in a URL. */
  sign(text: string, context: string): string {
    return signature(this.#keys[0]!, text, context);
  }

  /** Accepts signatures made with earlier keys too. */
  verify(text: string, given: string, context: string): boolean {
    return typeof given === 'string' && this.#keys.some((key) => safeEqual(signature(key, text, context), given));
  }
}

import { createCipheriv, createDecipheriv, createSecretKey, randomBytes, type KeyObject } from 'node:crypto';
import { AppKey } from '../config/app-key.js';
import { Injectable } from '../injection/decorators.js';

const VERSION = 'v1.';
const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

function open(sealed: Buffer, key: KeyObject, context: string): string | undefined {
  const decipher = createDecipheriv(CIPHER, key, sealed.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
  decipher.setAAD(Buffer.from(VERSION + context)).setAuthTag(sealed.subarray(-TAG_BYTES));
  const text = decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES));
  try {
    return Buffer.concat([text, decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

/**
 * Encrypts and authenticates text with `APP_KEY` (AES-256-GCM). The `context` names what a value is for,
 * so that it cannot be moved to another place.
 *
 * @example const stored = encrypter.encrypt(iban, `iban:${user.id}`);
 */
@Injectable({ providedIn: 'root' })
export class Encrypter {
  readonly #keys: KeyObject[];

  /** @internal */
  constructor(appKey: AppKey) {
    this.#keys = appKey.deriveAll('encrypter').map((key) => createSecretKey(key));
  }

  /** The result is safe in a URL and a cookie. */
  encrypt(text: string, context: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.#keys[0]!, nonce).setAAD(Buffer.from(VERSION + context));
    const parts = [nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()];
    return VERSION + Buffer.concat(parts).toString('base64url');
  }

  /** `undefined` if the value was changed, or made for another context or with an unknown key. */
  decrypt(encrypted: string, context: string): string | undefined {
    if (typeof encrypted !== 'string') return undefined;
    const sealed = Buffer.from(encrypted.slice(VERSION.length), 'base64url');
    // Decoding skips stray characters, which would give one value many spellings.
    if (sealed.length < NONCE_BYTES + TAG_BYTES || VERSION + sealed.toString('base64url') !== encrypted)
      return undefined;
    for (const key of this.#keys) {
      const text = open(sealed, key, context);
      if (text !== undefined) return text;
    }
    return undefined;
  }
}

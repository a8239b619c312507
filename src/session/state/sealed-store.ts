import { createHash } from 'node:crypto';
import { Encrypter } from '../../core/crypto/encrypter.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { once } from '../../core/once.js';
import type { StateStore } from '../../core/state/state-store.js';
import { StateStores } from '../../core/state/state.module.js';
import { ServiceUnavailableException } from '../../http/errors/http-exception.js';
import { SESSION_OPTIONS, type SessionOptions } from '../session-options.js';

/** Some writer wins every round, so this is about how many may write one key at the same moment. */
const MAX_ATTEMPTS = 200;

export interface Expiring<T> {
  readonly value: T;
  readonly expiresAt: number;
}

export function digest(secret: string): string {
  return createHash('sha256').update(secret).digest('base64url');
}

/** JSON values in the state store, encrypted and bound to their keys: they hold old input and links with tokens. */
@Injectable()
export class SealedStore {
  readonly #open: () => Promise<StateStore>;

  constructor(
    @Inject(SESSION_OPTIONS) options: SessionOptions,
    stores: StateStores,
    private readonly encrypter: Encrypter,
  ) {
    this.#open = once(() => stores.open(options.store));
  }

  async read<T>(key: string): Promise<T | undefined> {
    return this.#unseal<T>(key, await (await this.#open()).get(key));
  }

  async write<T>(key: string, entry: Expiring<T>): Promise<void> {
    await (await this.#open()).set(key, ...this.#seal(key, entry));
  }

  async delete(key: string): Promise<void> {
    await (await this.#open()).delete(key);
  }

  /** Replaces a value atomically, or deletes it when `change` gives nothing. `change` may run several times. */
  async update<T>(
    key: string,
    change: (current: T | undefined) => Expiring<T> | undefined,
  ): Promise<{ before: T | undefined; after: T | undefined }> {
    const store = await this.#open();
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const stored = await store.get(key);
      const before = this.#unseal<T>(key, stored);
      const next = change(before);
      const [sealed, ttl] = next ? this.#seal(key, next) : [];
      const done =
        stored === undefined
          ? sealed === undefined || (await store.add(key, sealed, ttl))
          : await store.swap(key, stored, sealed, ttl);
      if (done) return { before, after: next?.value };
    }
    throw new ServiceUnavailableException('Too many requests are changing this session at once.', {
      code: 'E_SESSION_BUSY',
    });
  }

  #seal<T>(key: string, { value, expiresAt }: Expiring<T>): [sealed: string, ttl: number] {
    return [this.encrypter.encrypt(JSON.stringify(value), key), Math.max(1, Math.ceil(expiresAt - Date.now()))];
  }

  #unseal<T>(key: string, sealed: string | undefined): T | undefined {
    const text = sealed === undefined ? undefined : this.encrypter.decrypt(sealed, key);
    return text === undefined ? undefined : (JSON.parse(text) as T);
  }
}

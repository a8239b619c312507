import { randomUUID } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import type { Encrypter } from '../../core/crypto/encrypter.js';
import { Lease } from '../../core/state/lease.js';
import type { StateStore } from '../../core/state/state-store.js';
import { ConflictException, UnprocessableEntityException } from '../../http/errors/http-exception.js';

export interface StoredResponse {
  status: number;
  type?: string;
  headers: OutgoingHttpHeaders;
  /** In base64. */
  body?: string;
}

type Entry = { fingerprint: string } & (
  { state: 'running'; owner: string } | { state: 'finished'; response?: StoredResponse }
);

function stillRunning(): ConflictException {
  return new ConflictException('A request with this Idempotency-Key is still running.', {
    code: 'E_IDEMPOTENCY_IN_PROGRESS',
    headers: { 'Retry-After': '1' },
  });
}

/** What the store knows of one key. It is encrypted, since a response may hold secrets. */
export class IdempotencyRecord {
  constructor(
    private readonly store: StateStore,
    private readonly encrypter: Encrypter,
    private readonly key: string,
    private readonly fingerprint: string,
  ) {}

  /** Gives the lease to the one request that may run, and the first response to a later one. */
  async claim(lifetime: number): Promise<Lease | StoredResponse> {
    const running = this.#seal({ state: 'running', owner: randomUUID(), fingerprint: this.fingerprint });
    const lease = new Lease(this.store, this.key, lifetime, running);
    if (await lease.acquire()) return lease;
    const response = await this.response();
    // Absent only if its holder gave the key up just now.
    if (!response) throw stillRunning();
    return response;
  }

  /** `undefined` if the key is free. It throws if the key is taken and has no response for this request. */
  async response(): Promise<StoredResponse | undefined> {
    const stored = await this.store.get(this.key);
    if (stored === undefined) return undefined;
    const text = this.encrypter.decrypt(stored, this.key);
    const entry = text === undefined ? undefined : (JSON.parse(text) as Entry);
    if (entry && entry.fingerprint !== this.fingerprint) {
      throw new UnprocessableEntityException('This Idempotency-Key was used with another payload.', {
        code: 'E_IDEMPOTENCY_KEY_REUSED',
      });
    }
    if (entry?.state === 'running') throw stillRunning();
    if (entry?.response) return entry.response;
    throw new ConflictException('A request with this Idempotency-Key has run, but its response cannot be sent again.', {
      code: 'E_IDEMPOTENCY_NOT_REPLAYABLE',
    });
  }

  /** False if the lease has lapsed and another request has taken the key. */
  async finish(lease: Lease, response: StoredResponse | undefined, ttl: number): Promise<boolean> {
    const finished = this.#seal({ state: 'finished', fingerprint: this.fingerprint, response });
    return (await this.store.swap(this.key, lease.owner, finished, ttl)) || this.store.add(this.key, finished, ttl);
  }

  #seal(entry: Entry): string {
    return this.encrypter.encrypt(JSON.stringify(entry), this.key);
  }
}

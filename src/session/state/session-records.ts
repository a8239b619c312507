import { randomBytes } from 'node:crypto';
import { Injectable } from '../../core/injection/decorators.js';
import { Timeouts } from '../session-options.js';
import { digest, SealedStore, type Expiring } from './sealed-store.js';

export type Values = Readonly<Record<string, unknown>>;

export interface SessionRecord {
  readonly created_at: number;
  readonly seen_at: number;
  readonly values: Values;
}

export function randomToken(): string {
  return randomBytes(32).toString('base64url');
}

function keyOf(id: string): string {
  return `session:v1:${digest(id)}`;
}

/** Sessions in the store, under the hashes of their ids. */
@Injectable()
export class SessionRecords {
  constructor(
    private readonly store: SealedStore,
    private readonly timeouts: Timeouts,
  ) {}

  async read(id: string): Promise<SessionRecord | undefined> {
    const record = await this.store.read<SessionRecord>(keyOf(id));
    // The store's own expiry dates from the last write, and the time-outs may have been shortened since.
    return record && this.#expiring(record).expiresAt > Date.now() ? record : undefined;
  }

  needsTouch(record: SessionRecord): boolean {
    return Date.now() - record.seen_at > this.timeouts.touch;
  }

  async create(values: Values, createdAt = Date.now()): Promise<{ id: string; record: SessionRecord }> {
    const id = randomToken();
    const record = { created_at: createdAt, seen_at: Date.now(), values };
    await this.store.write(keyOf(id), this.#expiring(record));
    return { id, record };
  }

  /** Applies `merge` to the latest values. A session that has ended stays ended. */
  async update(id: string, merge: (values: Values) => Values): Promise<SessionRecord | undefined> {
    const { after } = await this.store.update<SessionRecord>(
      keyOf(id),
      (record) => record && this.#expiring({ ...record, seen_at: Date.now(), values: merge(record.values) }),
    );
    return after;
  }

  /** Ends a session, and gives what it held last. */
  async take(id: string): Promise<SessionRecord | undefined> {
    return (await this.store.update<SessionRecord>(keyOf(id), () => undefined)).before;
  }

  delete(id: string): Promise<void> {
    return this.store.delete(keyOf(id));
  }

  #expiring(value: SessionRecord): Expiring<SessionRecord> {
    const { idle, absolute } = this.timeouts;
    return { value, expiresAt: Math.min(value.seen_at + idle, value.created_at + absolute) };
  }
}

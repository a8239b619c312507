import { isDeepStrictEqual } from 'node:util';
import { CSRF, LOGIN, TRANSIENT } from './session-keys.js';
import { randomToken, type SessionRecord, type SessionRecords, type Values } from './session-records.js';

/** One request's view of its session: what it loaded, and what it has changed since. */
export class SessionState {
  /** The id of a session that this request started or renewed, which the client has yet to learn. */
  issuedId: string | undefined;
  #stored: { id: string; record: SessionRecord } | undefined;
  #loading: Promise<void> | undefined;
  /** `undefined` deletes a key. */
  readonly #changes = new Map<string, unknown>();
  /** Flash values to delete, unless another request has replaced them meanwhile. */
  #spent: [key: string, value: unknown][] = [];
  #renew = false;
  #detached = false;

  constructor(
    private readonly records: SessionRecords,
    private readonly cookie: () => string | undefined,
  ) {}

  /** Whether the session is in the store, as far as this request knows. */
  get exists(): boolean {
    return this.#stored !== undefined;
  }

  get isDetached(): boolean {
    return this.#detached;
  }

  get needsSaving(): boolean {
    if (this.#detached) return false;
    if (this.#changes.size > 0 || this.#spent.length > 0 || this.#renew) return true;
    return this.#stored !== undefined && this.records.needsTouch(this.#stored.record);
  }

  /** Reads the store once, and only if the request has a session cookie. */
  load(): Promise<void> {
    return (this.#loading ??= this.#read());
  }

  get<T>(key: string): T | undefined {
    return (this.#changes.has(key) ? this.#changes.get(key) : this.#stored?.record.values[key]) as T | undefined;
  }

  /** The values whose keys start with `prefix`, under the rest of their keys. */
  under(prefix: string): Record<string, unknown> {
    const keys = [...Object.keys(this.#stored?.record.values ?? {}), ...this.#changes.keys()];
    const found = keys.filter((key) => key.startsWith(prefix) && this.get(key) !== undefined);
    return Object.fromEntries(found.map((key) => [key.slice(prefix.length), this.get(key)]));
  }

  set(key: string, value: unknown): void {
    this.#changes.set(key, value);
  }

  /** Asking for it starts the session. */
  csrfSecret(): string {
    if (this.get(CSRF) === undefined) this.set(CSRF, randomToken());
    return this.get(CSRF)!;
  }

  /** Has the flash values that this request found deleted when it saves. */
  spendFlash(): void {
    this.#spent = Object.entries(this.#stored?.record.values ?? {}).filter(([key]) => key.startsWith(TRANSIENT));
  }

  /** Moves the session to a new id when it is saved. */
  renew(): void {
    this.#renew = true;
  }

  /** Ends the session at once. Whatever is set afterwards starts a new one. */
  async destroy(): Promise<void> {
    await this.load();
    if (this.#stored) await this.records.delete(this.#stored.id);
    this.#reset();
  }

  /** From now on the session is empty, and nothing is saved. */
  detach(): void {
    this.#detached = true;
    this.#loading = Promise.resolve();
    this.#reset();
  }

  async save(): Promise<void> {
    await this.load();
    const changes = new Map(this.#changes);
    const [spent, renew, stored] = [this.#spent, this.#renew, this.#stored];
    [this.#spent, this.#renew] = [[], false];
    const merge = (values: Values): Values => {
      const merged = new Map(Object.entries(values));
      for (const [key, value] of spent) if (isDeepStrictEqual(merged.get(key), value)) merged.delete(key);
      return Object.fromEntries([...new Map([...merged, ...changes])].filter(([, value]) => value !== undefined));
    };

    if (stored && !renew) {
      const record = await this.records.update(stored.id, merge);
      if (!record) return this.detach();
      this.#stored = { id: stored.id, record };
    } else {
      const latest = stored && (await this.records.take(stored.id));
      const logsIn = [...changes].some(([key, value]) => key.startsWith(LOGIN) && value !== undefined);
      // The session was ended while this request ran. Only a login may start another.
      if (stored && !latest && !logsIn) return this.detach();
      await this.#start(merge(latest?.values ?? {}), logsIn ? undefined : latest?.created_at);
    }
    for (const [key, value] of changes) if (this.#changes.get(key) === value) this.#changes.delete(key);
  }

  async #start(values: Values, createdAt: number | undefined): Promise<void> {
    if (Object.keys(values).length === 0) return;
    // A secret from the start, so that two tabs cannot each make their own.
    this.#stored = await this.records.create({ [CSRF]: randomToken(), ...values }, createdAt);
    this.issuedId = this.#stored.id;
  }

  async #read(): Promise<void> {
    const id = this.cookie();
    const record = id === undefined ? undefined : await this.records.read(id);
    if (record && !this.#detached) this.#stored = { id: id!, record };
  }

  #reset(): void {
    [this.#stored, this.issuedId, this.#spent, this.#renew] = [undefined, undefined, [], false];
    this.#changes.clear();
  }
}

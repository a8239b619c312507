import type { StateDriver, StateStore } from './state-store.js';

interface Entry {
  value: string;
  expiresAt: number | undefined;
}

const SWEEP_INTERVAL = 60_000;

/** It never evicts a live value, since forgetting a revocation would let a token back in. */
export class MemoryStateStore implements StateStore {
  readonly #entries = new Map<string, Entry>();
  #sweptAt = Date.now();

  get(key: string): string | undefined {
    return this.#live(key)?.value;
  }

  getMany(keys: readonly string[]): (string | undefined)[] {
    return keys.map((key) => this.get(key));
  }

  async set(key: string, value: string, ttl?: number): Promise<void> {
    this.#write(key, value, ttl);
  }

  async add(key: string, value: string, ttl?: number): Promise<boolean> {
    if (this.#live(key)) return false;
    this.#write(key, value, ttl);
    return true;
  }

  async swap(key: string, expected: string, next: string | undefined, ttl?: number): Promise<boolean> {
    if (this.get(key) !== expected) return false;
    if (next === undefined) this.#entries.delete(key);
    else this.#write(key, next, ttl);
    return true;
  }

  async increment(key: string, by: number, ttl?: number): Promise<{ value: number; expiresAt: number | undefined }> {
    const entry = this.#live(key) ?? this.#write(key, '0', ttl);
    const value = Number(entry.value) + by;
    entry.value = String(value);
    return { value, expiresAt: entry.expiresAt };
  }

  async delete(key: string): Promise<boolean> {
    return this.#live(key) !== undefined && this.#entries.delete(key);
  }

  #live(key: string): Entry | undefined {
    const entry = this.#entries.get(key);
    if (entry?.expiresAt === undefined || entry.expiresAt > Date.now()) return entry;
    this.#entries.delete(key);
    return undefined;
  }

  #write(key: string, value: string, ttl: number | undefined): Entry {
    const now = Date.now();
    if (now - this.#sweptAt > SWEEP_INTERVAL) {
      this.#sweptAt = now;
      for (const stored of this.#entries.keys()) this.#live(stored);
    }
    const entry = { value, expiresAt: ttl === undefined ? undefined : now + ttl };
    this.#entries.set(key, entry);
    return entry;
  }
}

/** Keeps state in this process, for development and tests. */
export function memoryState(): StateDriver {
  return () => new MemoryStateStore();
}

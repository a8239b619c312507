import { createHash } from 'node:crypto';
import { readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { ServiceUnavailableException } from '../../http/errors/http-exception.js';
import type { CacheDriver } from '../cache-store.js';
import { EntryStore, type Change, type Entry } from './entry-store.js';
import { isMissing, withFolderLock } from './folder-lock.js';

export interface FileCacheOptions {
  /** Each store has a folder of its name in here. Default: `storage/cache`. */
  directory?: string;
}

const SHARD = /^[\da-f]{2}$/;
const ENTRY_FILE = /^[\da-f]{64}$/;
const SWEEP_INTERVAL = 10 * 60_000;

function unavailable(cause: unknown): never {
  throw new ServiceUnavailableException('A service is unavailable. Try again shortly.', {
    code: 'E_CACHE_UNAVAILABLE',
    cause,
  });
}

function fileOf(key: string): string {
  return createHash('sha256').update(key, 'utf16le').digest('hex');
}

async function orMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => (isMissing(error) ? undefined : unavailable(error)));
}

/** A file cut short by a power failure counts as expired. */
function parseEntry(text: string): Entry {
  try {
    const { version, value, expires_at } = JSON.parse(text) as Record<string, unknown>;
    if (version === 1 && typeof value === 'string') return { value, expiresAt: expires_at as number | undefined };
  } catch {
    // Handled below, like a file of another version.
  }
  return { value: '', expiresAt: 0 };
}

/** One file for each key, in 256 folders. Writers lock a folder; readers need not, since files change by rename. */
class FileCacheStore extends EntryStore {
  /** The last update of each folder, so that this process does not contend with itself. */
  readonly #queues = new Map<string, Promise<unknown>>();
  #sweeping?: Promise<void>;
  #sweptAt = 0;
  #closed = false;

  constructor(private readonly root: string) {
    super();
  }

  async clear(): Promise<void> {
    for await (const file of this.#files()) await this.#update(file, () => undefined);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#sweeping;
    await Promise.all(this.#queues.values());
  }

  protected read(key: string): Promise<Entry | undefined> {
    return this.#read(fileOf(key));
  }

  protected async update(key: string, change: Change): Promise<void> {
    await this.#update(fileOf(key), change);
    if (this.#sweeping || Date.now() - this.#sweptAt < SWEEP_INTERVAL) return;
    this.#sweptAt = Date.now();
    // A failure shows in the next operation, and the next sweep makes up for this one.
    this.#sweeping = this.#sweep()
      .catch(() => {})
      .finally(() => (this.#sweeping = undefined));
  }

  async #sweep(): Promise<void> {
    for await (const file of this.#files()) {
      if (this.#closed) return;
      if (!this.live(await this.#read(file))) await this.#update(file, (present) => this.live(present));
    }
  }

  /** Only names that this store would have made, whatever else is in the folder. */
  async *#files(): AsyncGenerator<string> {
    const names = async (folder: string, pattern: RegExp): Promise<string[]> =>
      (await orMissing(readdir(folder)))?.filter((name) => pattern.test(name)) ?? [];
    for (const shard of await names(this.root, SHARD)) yield* await names(join(this.root, shard), ENTRY_FILE);
  }

  #folder(file: string): string {
    return join(this.root, file.slice(0, 2));
  }

  async #read(file: string): Promise<Entry | undefined> {
    const text = await orMissing(readFile(join(this.#folder(file), file), 'utf8'));
    return text === undefined ? undefined : parseEntry(text);
  }

  #update(file: string, change: Change): Promise<void> {
    const folder = this.#folder(file);
    const apply = async (own: string): Promise<void> => {
      const present = await this.#read(file);
      const next = change(present);
      const [path, draft] = [join(folder, file), join(own, file)];
      if (next === present) return;
      if (!next) return rename(path, draft);
      await writeFile(draft, JSON.stringify({ version: 1, expires_at: next.expiresAt, value: next.value }), {
        mode: 0o600,
      });
      await rename(draft, path);
    };
    const turn = (this.#queues.get(folder) ?? Promise.resolve()).then(() =>
      withFolderLock(join(folder, 'lock'), apply),
    );
    this.#queues.set(folder, Promise.allSettled([turn]));
    return turn.catch(unavailable);
  }
}

/** Caches in files, which the processes of one machine share. */
export function fileCache({ directory = 'storage/cache' }: FileCacheOptions = {}): CacheDriver {
  const root = resolve(directory);
  return (_module, name) => new FileCacheStore(join(root, name));
}

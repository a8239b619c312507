import { AssertionError } from 'node:assert';
import type { Provider } from '../core/injection/provider.js';
import { PosternError } from '../core/postern-error.js';
import type { DiskDriver } from './disk-driver.js';
import { MemoryStore } from './disks/memory.js';
import {
  settingsFrom,
  STORAGE_OPTIONS,
  STORAGE_SETTINGS,
  unknownDisk,
  type StorageOptions,
} from './storage-options.js';

/**
 * Keeps every disk in memory. Names, visibility and path rules stay as configured, and the application serves the URLs.
 *
 * @example
 * const files = new FakeStorage();
 * const app = await bootstrap(AppModule, { overrides: [files.provider] });
 */
export class FakeStorage {
  /** Goes in `overrides`. */
  readonly provider: Provider = {
    provide: STORAGE_SETTINGS,
    inject: [STORAGE_OPTIONS],
    useFactory: (options: StorageOptions) => {
      const settings = settingsFrom(options);
      this.#default = settings.default;
      return { ...settings, disks: new Map([...settings.disks].map(([name, real]) => [name, this.#fake(name, real)])) };
    },
  };
  readonly #stores = new Map<string, MemoryStore>();
  #default?: string;

  /** The sorted paths on a disk. Here and below, `disk` defaults to the default one. */
  files(disk?: string): string[] {
    return [...this.#store(disk).files.keys()].sort();
  }

  contents(path: string, disk?: string): Buffer | undefined {
    const file = this.#store(disk).files.get(path);
    return file && Buffer.from(file.bytes);
  }

  assertExists(path: string, disk?: string): void {
    if (!this.contents(path, disk)) this.#fail(`Expected '${path}' to be stored`, disk);
  }

  assertMissing(path: string, disk?: string): void {
    if (this.contents(path, disk)) this.#fail(`Expected '${path}' not to be stored`, disk);
  }

  /** Empties every disk. */
  reset(): void {
    for (const store of this.#stores.values()) store.files.clear();
  }

  #fake(name: string, real: DiskDriver): DiskDriver {
    const store = this.#stores.get(name) ?? new MemoryStore();
    this.#stores.set(name, store);
    return { public: real.public, open: () => store };
  }

  #store(disk = this.#default): MemoryStore {
    if (this.#default === undefined || disk === undefined) {
      throw new PosternError(
        'E_STORAGE_NOT_FAKED',
        'No application uses this fake. Import StorageModule, and pass { overrides: [fake.provider] } to bootstrap().',
      );
    }
    const store = this.#stores.get(disk);
    if (!store) throw unknownDisk(disk, this.#stores.keys());
    return store;
  }

  #fail(expectation: string, disk = this.#default): never {
    const found = this.files(disk).join(', ') || 'nothing';
    throw new AssertionError({ message: `${expectation}. The disk '${disk}' holds: ${found}.` });
  }
}

import type { ModuleRef } from '../core/injection/module-ref.js';
import type { Urls } from '../http/routing/urls.js';
import type { FileStore } from './disk-driver.js';
import { Disk, type DiskParts } from './disk.js';
import { unknownDisk, type StorageSettings } from './storage-options.js';

/** A public local disk, as a web server in front of the application needs to know it. */
export interface PublicFolder {
  disk: string;
  /** The absolute path of the folder. */
  root: string;
  /** The URL path that leads to it, such as `/storage/public`. */
  path: string;
}

/**
 * The default disk, and the way to the others.
 *
 * @example const path = await storage.disk('public').putFile('covers', file);
 */
export class Storage extends Disk {
  readonly #disks = new Map<string, Disk>();
  readonly #parts: readonly DiskParts[];
  readonly #opened: Map<string, FileStore>;

  /** @internal */
  constructor(settings: StorageSettings, module: ModuleRef, urls: Urls) {
    const opened = new Map<string, FileStore>();
    const parts = [...settings.disks].map(([name, driver]): DiskParts => {
      const store = (): FileStore => opened.get(name) ?? opened.set(name, driver.open(module)).get(name)!;
      return { name, driver, store, mount: `${settings.path}/${name}`, module, urls };
    });
    super(parts.find(({ name }) => name === settings.default)!);
    this.#parts = parts;
    this.#opened = opened;
    for (const part of parts) this.#disks.set(part.name, new Disk(part));
  }

  disk(name: string = this.name): Disk {
    const disk = this.#disks.get(name);
    if (!disk) throw unknownDisk(name, this.#disks.keys());
    return disk;
  }

  publicFolders(): PublicFolder[] {
    return this.#parts.flatMap(({ name, driver, mount }) =>
      driver.public && driver.root ? { disk: name, root: driver.root, path: mount } : [],
    );
  }

  /** @internal */
  async close(): Promise<void> {
    await Promise.all([...this.#opened.values()].map(async (store) => store.close?.()));
  }
}

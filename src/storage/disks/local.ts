import { randomUUID } from 'node:crypto';
import { constants, type Stats } from 'node:fs';
import { lstat, mkdir, open, readdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { join, posix, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { PosternError } from '../../core/postern-error.js';
import { ConflictException } from '../../http/errors/http-exception.js';
import type { DiskDriver, FileInfo, FileStore } from '../disk-driver.js';
import { PARTIAL_PREFIX } from '../file-path.js';
import { invalidPath } from '../storage-errors.js';

export interface LocalDiskOptions {
  /** The folder, relative to the working directory. The first write creates it. */
  root: string;
  /** Lets anyone fetch its files. Default: false. */
  public?: boolean;
  /** The address that public URLs start with, such as a CDN's. Default: the application's own. */
  url?: string;
}

/** Deleting a file removes the folders that it leaves empty, which may be just those that a write has made. */
const PLACING_ATTEMPTS = 10;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function unlessMissing(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
}

function conflict(): ConflictException {
  return new ConflictException('A file and a directory cannot have the same path.', { code: 'E_FILE_PATH_CONFLICT' });
}

export class LocalStore implements FileStore {
  constructor(
    readonly root: string,
    private readonly isPublic: boolean,
  ) {}

  async write(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    await mkdir(this.root, { recursive: true });
    const partial = join(this.root, PARTIAL_PREFIX + randomUUID());
    try {
      await writeFile(partial, chunks, { flag: 'wx', mode: this.isPublic ? 0o644 : 0o600, flush: true });
      await this.#place(partial, path);
    } catch (error) {
      await rm(partial, { force: true });
      throw error;
    }
  }

  async read(path: string): Promise<Readable | undefined> {
    if (!(await this.stat(path))) return undefined;
    const file = await open(join(this.root, path), constants.O_RDONLY | constants.O_NOFOLLOW).catch(unlessMissing);
    return file?.createReadStream();
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    const found = await this.#find(path);
    return found?.isFile() ? { size: found.size, modifiedAt: new Date(found.mtimeMs) } : undefined;
  }

  async *list(prefix: string, recursive: boolean): AsyncGenerator<string> {
    if (prefix && !(await this.#find(prefix.slice(0, -1)))?.isDirectory()) return;
    const entries = await readdir(join(this.root, prefix), { withFileTypes: true }).catch(unlessMissing);
    for (const entry of entries ?? []) {
      if (entry.isFile()) yield prefix + entry.name;
      else if (recursive && entry.isDirectory()) yield* this.list(`${prefix}${entry.name}/`, true);
    }
  }

  async delete(path: string): Promise<void> {
    if (!(await this.stat(path))) return;
    await rm(join(this.root, path), { force: true });
    try {
      for (let folder = posix.dirname(path); folder !== '.'; folder = posix.dirname(folder)) {
        await rmdir(join(this.root, folder));
      }
    } catch {
      // The first folder that still holds something ends the tidying.
    }
  }

  /** Goes down one name at a time, so that no symbolic link below the root is followed. */
  async #find(path: string): Promise<Stats | undefined> {
    let place = this.root;
    let found: Stats | undefined;
    for (const name of path.split('/')) {
      if (found && !found.isDirectory()) return undefined;
      found = await lstat((place = join(place, name))).catch(unlessMissing);
      if (!found) return undefined;
    }
    return found;
  }

  async #place(partial: string, path: string): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await this.#makeFolders(path.split('/').slice(0, -1));
        return await rename(partial, join(this.root, path));
      } catch (error) {
        if (codeOf(error) === 'EISDIR') throw conflict();
        if (codeOf(error) !== 'ENOENT' || attempt === PLACING_ATTEMPTS) throw error;
      }
    }
  }

  async #makeFolders(names: readonly string[]): Promise<void> {
    let place = this.root;
    for (const name of names) {
      await mkdir((place = join(place, name))).catch((error: unknown) => {
        if (codeOf(error) !== 'EEXIST') throw error;
      });
      const found = await lstat(place);
      if (found.isSymbolicLink()) throw invalidPath('goes through a symbolic link');
      if (!found.isDirectory()) throw conflict();
    }
  }
}

/** A folder on this machine. */
export function localDisk(options: LocalDiskOptions): DiskDriver {
  if (!options.root) {
    throw new PosternError('E_INVALID_DISK', "localDisk() needs a folder. Give one: { root: 'storage/private' }.");
  }
  const root = resolve(options.root);
  const isPublic = options.public === true;
  return { public: isPublic, url: options.url, root, open: () => new LocalStore(root, isPublic) };
}

import type { Readable } from 'node:stream';
import type { ModuleRef } from '../core/injection/module-ref.js';

export interface FileInfo {
  /** In bytes. */
  size: number;
  modifiedAt: Date;
}

/** Holds the files of one disk. It is given only valid paths, and whatever it throws is reported as a 503. */
export interface FileStore {
  /** Replaces the file as a whole, or not at all. */
  write(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void>;
  /** `undefined` when there is no such file. */
  read(path: string): Promise<Readable | undefined>;
  stat(path: string): Promise<FileInfo | undefined>;
  /** `prefix` is empty or ends with a slash. */
  list(prefix: string, recursive: boolean): AsyncIterable<string> | Iterable<string>;
  delete(path: string): Promise<void>;
  /** Without it, the application signs and serves the URL. */
  temporaryUrl?(path: string, seconds: number, filename?: string): Promise<string>;
  close?(): void | Promise<void>;
}

/** Describes a disk. `localDisk()` and `s3Disk()` return one. */
export interface DiskDriver {
  /** Whether anyone may fetch its files without a signature. */
  readonly public: boolean;
  /** The address that public URLs start with. Without it, the application serves them. */
  readonly url?: string;
  /** The absolute path of the folder, for a disk on this machine. */
  readonly root?: string;
  /** Runs once for each application. It must not connect yet. */
  open(module: ModuleRef): FileStore;
}

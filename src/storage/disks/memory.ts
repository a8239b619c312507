import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { FileInfo, FileStore } from '../disk-driver.js';

/** The store behind the fake. */
export class MemoryStore implements FileStore {
  readonly files = new Map<string, { bytes: Buffer; modifiedAt: Date }>();

  async write(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    this.files.set(path, { bytes: await buffer(chunks), modifiedAt: new Date() });
  }

  async read(path: string): Promise<Readable | undefined> {
    const file = this.files.get(path);
    return file && Readable.from(Buffer.from(file.bytes));
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    const file = this.files.get(path);
    return file && { size: file.bytes.length, modifiedAt: file.modifiedAt };
  }

  list(prefix: string, recursive: boolean): string[] {
    return [...this.files.keys()].filter(
      (path) => path.startsWith(prefix) && (recursive || !path.includes('/', prefix.length)),
    );
  }

  async delete(path: string): Promise<void> {
    this.files.delete(path);
  }
}

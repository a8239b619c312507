import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { PosternError } from '../../core/postern-error.js';

const CHUNK = 64 * 1024;

/** A temporary file that loses its name as soon as it is open, so that not even a crash leaves it behind. */
export class Spool {
  size = 0;
  #closed = false;

  private constructor(private readonly handle: FileHandle) {}

  static async create(): Promise<Spool> {
    const path = join(tmpdir(), `postern-upload-${randomUUID()}`);
    const handle = await open(path, 'wx+', 0o600);
    await unlink(path).catch(async (error: unknown) => {
      await handle.close();
      throw error;
    });
    return new Spool(handle);
  }

  async append(chunk: Buffer): Promise<void> {
    await this.handle.appendFile(chunk);
    this.size += chunk.length;
  }

  async read(position: number): Promise<Buffer> {
    if (this.#closed)
      throw new PosternError('E_UPLOAD_GONE', 'This upload ended with its request. Store it before you respond.');
    const target = Buffer.alloc(Math.min(CHUNK, this.size - position));
    const { bytesRead } = await this.handle.read(target, 0, target.length, position);
    return target.subarray(0, bytesRead);
  }

  /** A file handle's own streams would close it, and could be read only once. */
  stream(): Readable {
    return Readable.from(this.#chunks(), { objectMode: false });
  }

  close(): Promise<void> {
    this.#closed = true;
    return this.handle.close();
  }

  async *#chunks(): AsyncGenerator<Buffer> {
    for (let position = 0; position < this.size;) {
      const chunk = await this.read(position);
      position += chunk.length;
      yield chunk;
    }
  }
}

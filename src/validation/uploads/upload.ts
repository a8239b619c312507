import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { Readable } from 'node:stream';

/** A file from a multipart form. Its content can be read until the request ends. */
export class Upload {
  readonly #path: string;

  /** @internal */
  constructor(
    path: string,
    /** The client's name for it, made safe: no folders or control characters, and an extension that fits the content. */
    readonly name: string,
    /** The media type, judged by content. */
    readonly type: string,
    /** The extension that goes with `type`, without a dot. */
    readonly extension: string,
    /** In bytes. */
    readonly size: number,
  ) {
    this.#path = path;
  }

  /** A new stream of the content on each call. */
  stream(): Readable {
    return createReadStream(this.#path);
  }

  buffer(): Promise<Buffer> {
    return readFile(this.#path);
  }
}

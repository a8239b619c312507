import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';

/** A file from a multipart form. Its content can be read until the request ends. */
export class Upload {
  readonly #open: () => Readable;

  /** @internal */
  constructor(
    open: () => Readable,
    /** The client's name for it, made safe: no folders or control characters, and an extension that fits the content. */
    readonly name: string,
    /** The media type, judged by content. */
    readonly type: string,
    /** The extension that goes with `type`, without a dot. */
    readonly extension: string,
    /** In bytes. */
    readonly size: number,
  ) {
    this.#open = open;
  }

  /** A new stream of the content on each call. */
  stream(): Readable {
    return this.#open();
  }

  buffer(): Promise<Buffer> {
    return buffer(this.#open());
  }
}

import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { RequestContext } from '../request-context.js';
import { Reply } from './reply.js';

export interface StreamOptions {
  /** A media type or a file extension. Default: from `filename`, else `application/octet-stream`. */
  type?: string;
  /** Offers the body as a download under this name. */
  filename?: string;
  length?: number;
}

type Source = Readable | AsyncIterable<string | Uint8Array>;

class StreamReply extends Reply {
  readonly #source: Readable;

  constructor(
    source: Source,
    private readonly options: StreamOptions,
  ) {
    super();
    this.#source = source instanceof Readable ? source : Readable.from(source);
    // An error that comes before sending starts must not crash the process; reading reports it.
    this.#source.on('error', () => {});
  }

  async send({ request, response }: RequestContext): Promise<void> {
    const source = this.#source;
    if (response.destroyed) return void source.destroy();
    response.once('close', () => source.destroy());
    try {
      // Waiting for the first chunk lets a source that cannot open still get a proper error response.
      const chunks = source[Symbol.asyncIterator]();
      const first = await chunks.next();
      const { type, filename, length } = this.options;
      if (filename !== undefined) response.attachment(filename);
      if (type ?? !response.hasHeader('Content-Type')) response.type(type ?? 'application/octet-stream');
      if (length !== undefined) response.setHeader('Content-Length', length);
      if (first.done || request.method === 'HEAD') return void response.end();
      response.write(first.value);
      await pipeline(chunks, response);
    } catch (error) {
      const clientLeft =
        response.destroyed && (error as { code?: unknown } | null)?.code === 'ERR_STREAM_PREMATURE_CLOSE';
      if (!clientLeft) throw error;
    }
  }
}

/** Streams `source` as the response, and destroys it if the client leaves. */
export function stream(source: Source, options: StreamOptions = {}): Reply {
  return new StreamReply(source, options);
}

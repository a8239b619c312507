import { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { isUint8Array } from 'node:util/types';
import { PosternError } from '../core/postern-error.js';

/** Text (stored as UTF-8), bytes, or a stream of either. */
export type FileContents = string | Uint8Array | AsyncIterable<string | Uint8Array>;

function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === 'string') return Buffer.from(chunk);
  if (isUint8Array(chunk)) return chunk;
  throw new PosternError(
    'E_INVALID_FILE_CONTENTS',
    'A file is made of a string, bytes or a stream of them. Use JSON.stringify() for data and putFile() for an upload.',
  );
}

/** Hands `contents` to `write` as bytes. If the source fails, its own error is thrown, not the backend's. */
export async function withChunks(
  contents: FileContents,
  write: (chunks: AsyncIterable<Uint8Array>) => Promise<void>,
): Promise<void> {
  let failure: { error: unknown } | undefined;
  // An error that comes before reading starts must not crash the process; reading reports it.
  if (contents instanceof Readable) contents.on('error', () => {});

  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      if (!(Symbol.asyncIterator in Object(contents))) yield toBytes(contents);
      else for await (const chunk of contents) yield toBytes(chunk);
    } catch (error) {
      failure = { error };
      throw error;
    }
  }

  try {
    await write(chunks());
  } catch (error) {
    const reported = failure ? failure.error : error;
    // Destroying a request would also cut off the response that reports this failure.
    const isRequest = contents instanceof IncomingMessage && Boolean(contents.method);
    if (contents instanceof Readable && !isRequest) contents.destroy();
    throw reported;
  }
}

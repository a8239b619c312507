import type { IncomingMessage } from 'node:http';
import type { Readable, Transform } from 'node:stream';
// Imported, so that a test's fake timers cannot hold a request for good.
import { setImmediate } from 'node:timers';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { HttpException } from '../errors/http-exception.js';
import { overLimit, type Limits } from './limits.js';

const DECOMPRESSORS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

export function hasBody({ headers }: IncomingMessage): boolean {
  const length = headers['content-length'];
  return length === undefined ? headers['transfer-encoding'] !== undefined : length !== '0';
}

export function requestAborted(): HttpException {
  return new HttpException(400, 'The client left before it had sent the whole body.', { code: 'E_REQUEST_ABORTED' });
}

/** The body without its content encoding. `fail` hears of a client that leaves and of data that does not decompress. */
export function openBody(request: IncomingMessage, fail: (error: HttpException) => void): Readable {
  if (request.destroyed) throw requestAborted();
  request.on('close', () => request.readableEnded || fail(requestAborted()));
  const encoding = request.headers['content-encoding']?.trim().toLowerCase();
  if (!encoding || encoding === 'identity') return request;

  const decompressor = DECOMPRESSORS.get(encoding)?.();
  if (!decompressor) {
    throw new HttpException(415, 'The Content-Encoding is not supported. Use gzip, deflate or br.', {
      code: 'E_UNSUPPORTED_ENCODING',
      headers: { 'Accept-Encoding': 'gzip, deflate, br' },
    });
  }
  decompressor.on('error', (cause) =>
    fail(new HttpException(400, `The body is not valid ${encoding} data.`, { code: 'E_INVALID_COMPRESSION', cause })),
  );
  return request.pipe(decompressor);
}

/** Stops decompressing and discards the rest, so that a client which is still sending can read the refusal. */
export function discardBody(request: IncomingMessage, source: Readable): void {
  request.unpipe();
  if (source !== request) source.destroy();
  request.resume();
}

export function readBytes(request: IncomingMessage, limits: Limits): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (Number(request.headers['content-length']) > limits.bodySize) throw overLimit('bodySize', limits);
    const chunks: Buffer[] = [];
    let size = 0;
    let sent = 0;
    const fail = (error: HttpException): void => {
      source.off('data', take);
      request.off('data', countSent);
      discardBody(request, source);
      reject(error);
    };
    const take = (chunk: Buffer): void => {
      if ((size += chunk.length) > limits.bodySize) fail(overLimit('bodySize', limits));
      else chunks.push(chunk);
    };
    // Compressed data can go on for ever and still expand to nothing.
    const countSent = (chunk: Buffer): void => {
      if ((sent += chunk.length) > limits.bodySize) fail(overLimit('bodySize', limits));
    };
    const source = openBody(request, fail);
    if (source !== request) request.on('data', countSent);
    // A busy server is faster when it reads every socket first, and then runs the handlers one after another.
    const done = (): unknown => setImmediate(resolve, chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks));
    source.on('data', take).on('end', done);
    source.resume();
  });
}

import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { HttpException } from '../errors/http-exception.js';
import type { RequestPart } from './limits.js';

/** What the first bytes say: a byte-order mark, or the zeros that go with an ASCII character in a wider encoding. */
export function markedCharset(bytes: Buffer): string | undefined {
  const first = bytes[0];
  const second = bytes[1];
  if (first === 0xef && second === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0))
    return bytes[2] === 0 && bytes[3] === 0 ? 'utf-32le' : 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return first === 0 && second === 0 ? 'utf-32be' : undefined;
}

export function unsupportedCharset(which: string): HttpException {
  return new HttpException(415, `The charset ${which} is not supported. Send UTF-8.`, {
    code: 'E_UNSUPPORTED_CHARSET',
  });
}

export function decoderFor(charset: string): TextDecoder {
  try {
    return new TextDecoder(charset, { fatal: true });
  } catch {
    throw unsupportedCharset(charset);
  }
}

/** Bytes that the charset cannot hold are refused: replacing them would change the user's text unnoticed. */
export function decodeText(bytes: Buffer, decoder: TextDecoder | undefined, part: RequestPart = 'body'): string {
  if (!decoder && isUtf8(bytes)) return bytes.toString();
  decoder ??= decoderFor('utf-8');
  try {
    // Without `stream`, some versions of Node read windows-1252 as Latin-1 and lose the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    const remedy = part === 'body' ? 'Send UTF-8, or name its charset in Content-Type.' : 'Percent-encode it as UTF-8.';
    throw new HttpException(400, `The ${part} is not valid ${decoder.encoding.toUpperCase()}. ${remedy}`, {
      code: 'E_INVALID_ENCODING',
      cause,
    });
  }
}

import type { TextDecoder } from 'node:util';
import { decoderFor, decodeText } from './decode-text.js';
import { FormTree } from './form-tree.js';
import type { Limits, RequestPart } from './limits.js';

/** `text` holds one byte in each character. A `%` that starts no escape stands for itself, as it does in browsers. */
function unescape(text: string, decoder: TextDecoder | undefined, part: RequestPart): string {
  if (!/[%+\x80-\xff]/.test(text)) return text;
  const bytes = text
    .replaceAll('+', ' ')
    .replace(/%[\da-f]{2}/gi, (escape) => String.fromCharCode(parseInt(escape.slice(1), 16)));
  return decodeText(Buffer.from(bytes, 'latin1'), decoder, part);
}

function parsePairs(text: string, limits: Limits, part: RequestPart, decoder?: TextDecoder): Record<string, unknown> {
  const tree = new FormTree(limits, part);
  for (const [pair] of text.matchAll(/[^&]+/g)) {
    const equals = pair.indexOf('=');
    const name = equals === -1 ? pair : pair.slice(0, equals);
    tree.add(unescape(name, decoder, part), unescape(pair.slice(name.length + 1), decoder, part));
  }
  return tree.toObject();
}

export function parseForm(bytes: Buffer, charset: string | undefined, limits: Limits): Record<string, unknown> {
  const text = bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '');
  return parsePairs(text, limits, 'body', charset === undefined ? undefined : decoderFor(charset));
}

/** The query string of `url`, nested by its brackets as a form is. */
export function parseQuery(url: string, limits: Limits): Record<string, unknown> {
  const start = url.indexOf('?');
  return start === -1 ? {} : parsePairs(url.slice(start + 1), limits, 'query string');
}

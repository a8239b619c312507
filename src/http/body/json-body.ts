import { HttpException } from '../errors/http-exception.js';
import { decoderFor, decodeText, markedCharset } from './decode-text.js';
import { overLimit, type Limits } from './limits.js';

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** The index of the quote that closes the string which opens at `start`. */
function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end;
  }
  return text.length;
}

/** One pass over the text, so that nothing is built for a body that is over a limit. */
function checkStructure(text: string, limits: Limits): void {
  const open: { limit: 'arrayLength' | 'parameterCount'; members: number }[] = [];
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === QUOTE) {
      index = endOfString(text, index);
    } else if (code === COMMA) {
      const inner = open[open.length - 1];
      if (inner && ++inner.members > limits[inner.limit]) throw overLimit(inner.limit, limits);
    } else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
      const depth = open.push({ limit: code === OPEN_ARRAY ? 'arrayLength' : 'parameterCount', members: 1 });
      if (depth > limits.depth) throw overLimit('depth', limits);
    } else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) {
      open.pop();
    }
  }
}

/** Removes the two keys through which a later merge could reach a prototype. */
function dropPrototypeKeys(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, member] of Object.entries(value)) {
    const reaches = key === '__proto__' || (key === 'constructor' && Object.hasOwn(Object(member), 'prototype'));
    if (reaches) Reflect.deleteProperty(value, key);
    else dropPrototypeKeys(member);
  }
}

function invalidJson(text: string, cause: unknown): HttpException {
  // The parser's own message quotes the body, which may hold a password.
  const offset = / at position (\d+)( \(line.*\))?$/.exec((cause as Error).message)?.[1];
  const lines = text.slice(0, Number(offset)).split('\n');
  const where = offset === undefined ? '' : ` (line ${lines.length}, column ${lines.at(-1)!.length + 1})`;
  return new HttpException(400, `The body is not valid JSON${where}.`, { code: 'E_INVALID_JSON' });
}

/** A blank body is no body. */
export function parseJson(bytes: Buffer, declaredCharset: string | undefined, limits: Limits): unknown {
  const charset = markedCharset(bytes) ?? declaredCharset;
  const text = decodeText(bytes, charset === undefined ? undefined : decoderFor(charset));
  checkStructure(text, limits);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    if (text.trim() === '') return undefined;
    throw invalidJson(text, cause);
  }
  if (text.includes('proto') || text.includes('\\u')) dropPrototypeKeys(value);
  return value;
}

import { readFileSync } from 'node:fs';
import { PosternError } from '../postern-error.js';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Settings files start with ASCII, so the place of a zero byte tells UTF-16 even without a byte-order mark. */
export function detectEncoding(bytes: Uint8Array): TextEncoding {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  return (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
}

/** Reads a settings file as editors save it: UTF-8 or UTF-16, any byte-order mark, any line ends. */
export function readTextFile(path: string): string {
  const bytes = readFileSync(path);
  const encoding = detectEncoding(bytes);
  const text = new TextDecoder(encoding)
    .decode(bytes)
    .replace(/\r+\n?/g, '\n')
    .replace(/^\uFEFF/gm, '');
  const broken = text.split('\n').findIndex((line) => /[\uFFFD\0]/.test(line) && !/^\s*#/.test(line));
  if (broken === -1) return text;
  throw new PosternError(
    'E_FILE_ENCODING',
    `Line ${broken + 1} of ${path} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`,
  );
}

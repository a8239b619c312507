import { invalidPath } from './storage-errors.js';

/** Starts the name of a file that is still being written. */
export const PARTIAL_PREFIX = '.postern-';

const RULES: readonly (readonly [RegExp, string])[] = [
  [/^\/|^[a-z]:/i, 'must be relative'],
  [/^$|\/\/|\/$/, 'has an empty name in it'],
  // Windows drops the spaces and dots that end a name, so '.. ' would climb there.
  [/(^|\/)[. ]+(\/|$)/, "may not have '.' or '..' in it"],
  [/[\\\p{Cc}\p{Cs}]/u, 'may not have a backslash or a control character in it'],
  // A proxy or a CDN in front of the disk may decode a path once more than we do.
  [/%(25)*(2e|2f|5c|00)/i, 'may not have an encoded dot, slash, backslash or NUL in it'],
  [/(^|\/)\.postern-/i, `may not have a name that starts with ${PARTIAL_PREFIX}`],
];

function problemWith(path: unknown): string | undefined {
  if (typeof path !== 'string') return 'must be a string';
  if (Buffer.byteLength(path) > 900) return 'is longer than 900 bytes';
  if (path.split('/').some((name) => Buffer.byteLength(name) > 255)) return 'has a name longer than 255 bytes';
  return RULES.find(([pattern]) => pattern.test(path))?.[1];
}

export function isValidPath(path: string): boolean {
  return problemWith(path) === undefined;
}

/** Paths are refused, never repaired, so that one file has one path on every driver. */
export function checkPath(path: string): string {
  const problem = problemWith(path);
  if (problem) throw invalidPath(problem);
  return path;
}

/** What the paths in a directory start with. `''` is the whole disk. */
export function directoryPrefix(directory: string): string {
  if (directory === '') return '';
  return `${checkPath(typeof directory === 'string' ? directory.replace(/\/$/, '') : directory)}/`;
}

export function encodePath(path: string): string {
  return path.split('/').map(encodeStrictly).join('/');
}

/** Also encodes the characters that would end a quoted attribute, a CSS `url()` or a header's parameter. */
export function encodeStrictly(text: string): string {
  // A lone surrogate would make encodeURIComponent throw.
  return encodeURIComponent(text.replace(/\p{Cs}/gu, '_')).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

import type { Slot } from '../schema/plan.js';
import type { FileRules } from '../uploads/file-rules.js';
import { Upload } from '../uploads/upload.js';
import type { Run } from './run.js';

/** These can carry scripts, so a wildcard does not cover them. */
const ACTIVE = new Set(['image/svg+xml', 'text/html', 'application/xml']);

function fits({ type, extension }: Upload, wanted: string): boolean {
  if (wanted.endsWith('/*')) return type.startsWith(wanted.slice(0, -1)) && !ACTIVE.has(type);
  return wanted === type || wanted.replace(/^\./, '').replace(/^jpeg$/, 'jpg') === extension;
}

export function failFileSize(maxSize: number, slot: Slot, path: string, run: Run): void {
  run.fail('fileSize', slot, path, '', `$property must not be larger than ${maxSize} bytes`, ['isFile']);
}

export function checkFile({ maxSize, types }: FileRules, value: unknown, slot: Slot, path: string, run: Run): unknown {
  if (!(value instanceof Upload)) {
    const message = Array.isArray(value) ? 'a single file' : 'a file, sent as multipart/form-data';
    return run.fail('isFile', slot, path, '', `$property must be ${message}`);
  }
  if (maxSize !== undefined && value.size > maxSize) return failFileSize(maxSize, slot, path, run);
  if (!types || types.some((wanted) => fits(value, wanted.toLowerCase()))) return value;
  const message = `$property must be a file of type ${types.join(', ')}, but its content is ${value.type}`;
  return run.fail('fileType', slot, path, '', message, ['isFile']);
}

export function checkFileCount(rules: FileRules, count: number, slot: Slot, path: string, run: Run): boolean {
  const { minCount = 0, maxCount = Infinity } = rules;
  if (count >= minCount && count <= maxCount) return true;
  const bound = count < minCount ? `at least ${minCount}` : `at most ${maxCount}`;
  run.fail('fileCount', slot, path, '', `$property must have ${bound} files`, ['isFile']);
  return false;
}

import { PosternError } from '../../core/postern-error.js';
import type { Run } from '../engine/run.js';
import type { Slot } from '../schema/plan.js';
import { ruleDecorator, type RuleOptions } from '../schema/rule.js';
import { Upload } from './upload.js';

export interface FileRules extends RuleOptions {
  /** In bytes, for each file. Default: the `fileSize` limit, 10 MB. */
  maxSize?: number;
  /** Media types (`image/png`, `image/*`) or extensions (`pdf`). They are judged by content. Default: any. */
  types?: readonly string[];
  /** For an array of files. */
  maxCount?: number;
  minCount?: number;
}

/** These can carry scripts, so a wildcard does not cover them. */
const ACTIVE = new Set(['image/svg+xml', 'text/html', 'application/xml']);

export function checkedFileRules(rules: FileRules): FileRules {
  for (const name of ['maxSize', 'maxCount', 'minCount'] as const) {
    const value = rules[name];
    if (value === undefined || (Number.isSafeInteger(value) && value >= 0)) continue;
    throw new PosternError(
      'E_INVALID_LIMIT',
      `A file rule's ${name} is ${JSON.stringify(value)}. Give a whole number.`,
    );
  }
  return rules;
}

/** The field is an `UploadedFile`, or an array of them, from a multipart form. */
export function IsFile(rules: FileRules = {}): PropertyDecorator {
  return ruleDecorator({ name: 'isFile', constraints: [checkedFileRules(rules)], message: rules.message });
}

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

import type { Slot } from '../schema/plan.js';
import { shorten, type Input, type Run } from './run.js';
import { isStorable } from './scalars.js';
import { Upload } from '../uploads/upload.js';

/** Data that is not a request has passed no depth limit, and may even contain itself. */
export const MAX_DEPTH = 256;

export function isRecord(value: unknown): value is Input {
  return Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof Upload);
}

export function failText(slot: Slot, path: string, run: Run): void {
  run.fail('isText', slot, path, '', '$property must not contain NUL characters or broken Unicode');
}

export function failDepth(slot: Slot, path: string, run: Run): void {
  run.fail('depth', slot, path, '', '$property is nested too deeply');
}

/** The keys that lead to the first text which cannot be stored. */
function findUnstorable(value: unknown, depth: number): string[] | 'too deep' | undefined {
  if (typeof value === 'string') return isStorable(value) ? undefined : [];
  if (!Array.isArray(value) && !isRecord(value)) return undefined;
  if (depth >= MAX_DEPTH) return 'too deep';
  if (Object.hasOwn(value, '__proto__')) Reflect.deleteProperty(value, '__proto__');
  for (const [key, member] of Object.entries(value)) {
    const found = isStorable(key) ? findUnstorable(member, depth + 1) : [];
    if (found) return found === 'too deep' || !isStorable(key) ? found : [key, ...found];
  }
  return undefined;
}

/** A value whose type nobody declared is kept as it is, provided that a database could store it. */
export function readFreeForm(value: unknown, slot: Slot, path: string, run: Run): unknown {
  const found = findUnstorable(value, run.depth);
  if (!found) return value;
  return found === 'too deep' ? failDepth(slot, path, run) : failText(slot, shorten([path, ...found].join('.')), run);
}

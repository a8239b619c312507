import { readdirSync, readFileSync } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { ROOT } from '../support/package.js';

function matches(folder: string, extension: string, pattern: RegExp) {
  const files = readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith(extension),
  );
  return files.flatMap((file) => [...readFileSync(join(ROOT, folder, file), 'utf8').matchAll(pattern)]);
}

// A line that starts with an asterisk is an example in a comment.
const thrown = new Set(
  matches('src', '.ts', /^(?! *\/?\*).*/gm).flatMap(([line]) => line.match(/(?<=')E_[A-Z\d_]+(?=')/g) ?? []),
);
const rows = matches('docs', '.md', /^\| ((?:`E_[A-Z\d_]+`[, ]*)+)\|(.*)\|$/gm);
const documented = new Set(rows.flatMap(([, codes]) => codes.match(/E_[A-Z\d_]+/g)));
const byStatus = new Set(Object.values(STATUS_CODES).map((phrase) => `E_${phrase.toUpperCase().replace(/\W+/g, '_')}`));

describe("the manual's error tables", () => {
  it('list every code in the source', () => {
    expect(thrown.size).toBeGreaterThan(100);
    expect([...thrown].filter((code) => !documented.has(code))).toEqual([]);
  });

  it('list no code that the source lacks', () => {
    expect([...documented].filter((code) => !thrown.has(code) && !byStatus.has(code))).toEqual([]);
  });

  it('give a remedy in each row', () => {
    expect(rows.filter(([, , cells]) => cells.split('|').at(-1).trim().length < 4).map(([row]) => row)).toEqual([]);
  });
});

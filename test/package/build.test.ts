import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from '@jest/globals';
import { tailwindTheme } from 'postern/accounts';
import { compile } from '../support/compile.js';
import { PACKAGE, ROOT } from '../support/package.js';

const build = compile(['test/package/fixtures', 'test/support/loaded-files.ts']);
afterAll(build.remove);

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const built = (file) => readFileSync(join(PACKAGE, 'dist', file), 'utf8');
const run = (fixture, ...args) =>
  JSON.parse(execFileSync(process.execPath, [build.path(`test/package/fixtures/${fixture}`), ...args]).toString());
const packagesOf = (files) => [...new Set(files.flatMap((file) => /node_modules\/([^/]+)/.exec(file)?.[1] ?? []))];

describe('the built package', () => {
  it('answers a plain route from a few files, and loads Express when a route asks for it', () => {
    const [plain, express] = run('first-response.ts');
    expect([plain.body, express.body]).toEqual(['plain', '127.0.0.1']);
    expect(packagesOf(plain.files).sort()).toEqual(['helmet', 'parseurl', 'path-to-regexp', 'reflect-metadata']);
    expect(plain.files.length).toBeLessThan(10);
    expect(packagesOf(express.files)).toContain('express');
  });

  it('has the exports of the source, with the same class and function names', async () => {
    const entries = Object.keys(manifest.exports).flatMap((path) =>
      path.endsWith('.json') ? [] : `postern${path.slice(1)}`,
    );
    const expected = {};
    for (const entry of entries) {
      const exported = Object.entries(await import(entry));
      expected[entry] = Object.fromEntries(exported.map(([key, value]) => [key, value.name ?? null]));
    }
    expect(run('export-names.ts', ...entries)).toEqual(expected);
  });

  it('embeds inversify alone, with its licence, at the version that npm audit sees', () => {
    const notices = built('THIRD-PARTY.txt').split('\n---\n\n');
    for (const notice of notices) expect(notice).toMatch(/^(inversify|@inversifyjs\/\S+) \d.*Copyright/s);
    expect(notices.map((notice) => notice.split('\n')[0])).toContain(`inversify ${manifest.dependencies.inversify}`);
  });

  it("keeps the theme's classes in the file that Tailwind is told to scan", () => {
    const [, file] = /postern\/dist\/(\S+\.js)/.exec(readFileSync(join(ROOT, 'docs/account-pages.md'), 'utf8'));
    const text = built(file);
    const classes = Object.values(tailwindTheme().classes).flatMap((list) => list.split(' '));
    expect(classes.length).toBeGreaterThan(100);
    expect(classes.filter((name) => !text.includes(name))).toEqual([]);
  });
});

import { existsSync, readFileSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import ts from 'typescript';

/** The levels of each section's requirements in ASVS 5.0.0, in order, up to the last one of level 1 or 2. */
const LEVELS = {
  'V3.3': '1222',
  'V3.5': '11122',
  'V6.1': '122',
  'V6.2': '111111112222',
  'V6.3': '1122',
  'V6.4': '1122',
  'V6.5': '22222',
  'V6.6': '222',
  'V6.8': '2222',
  'V7.1': '222',
  'V7.2': '1111',
  'V7.3': '22',
  'V7.4': '11222',
  'V7.5': '22',
  'V7.6': '22',
  'V8.1': '12',
  'V8.2': '112',
  'V8.3': '1',
  'V8.4': '2',
  'V9.1': '111',
  'V9.2': '1222',
};
const STATUSES = ['Met', 'Partly met', 'Documented', 'Yours', 'Not applicable'];

const PAGE = new URL('../../docs/security.md', import.meta.url);
const page = readFileSync(PAGE, 'utf8');

const testsIn = (text: string) =>
  [...text.matchAll(/\]\((\.\.\/test\/[^)]+)\): `([^`]+)`/g)].map(([, path, title]) => ({ path, title }));

const entries = page
  .split(/^- (?=\*\*V\d)/m)
  .slice(1)
  .map((text) => {
    const [, id, level, status] = /^\*\*(V[\d.]+)\*\* \(L(\d)\) [^*]+\*\*([^*]+)\.\*\*/.exec(text) ?? [];
    return { id, level, status, tests: testsIn(text) };
  });

/** The titles of `it(...)` and `it.each(...)(...)`, so that a comment or a skipped test does not count. */
function titlesIn(path: string): string[] {
  const titles: string[] = [];
  const source = ts.createSourceFile(path, readFileSync(new URL(path, PAGE), 'utf8'), ts.ScriptTarget.Latest);
  source.forEachChild(function visit(node) {
    if (ts.isCallExpression(node) && /^it($|\.each\b)/.test(node.expression.getText(source))) {
      const [title] = node.arguments;
      if (ts.isStringLiteralLike(title)) titles.push(title.text);
    }
    node.forEachChild(visit);
  });
  return titles;
}

it('lists each of the 76 requirements once, in order and with its level', () => {
  const expected = Object.entries(LEVELS).flatMap(([section, levels]) =>
    [...levels].map((level, index) => `${section}.${index + 1} L${level}`),
  );
  expect(expected).toHaveLength(76);
  expect(entries.map(({ id, level }) => `${id} L${level}`)).toEqual(expected);
});

it('names only tests that exist', () => {
  const named = testsIn(page);
  expect(named).toHaveLength(page.split('](../test/').length - 1);
  expect(named.filter(({ path }) => !existsSync(new URL(path, PAGE)))).toEqual([]);
  expect(named.filter(({ path, title }) => !titlesIn(path).includes(title))).toEqual([]);
});

it('names a test for whatever it calls met', () => {
  expect(entries.filter(({ status, tests }) => /met$/i.test(status) && tests.length === 0)).toEqual([]);
});

it('gives each requirement a status, and counts them rightly', () => {
  expect(entries.filter(({ status }) => !STATUSES.includes(status))).toEqual([]);
  const stated = STATUSES.map((status) => Number(new RegExp(`^\\| ${status} +\\| (\\d+) `, 'm').exec(page)?.[1]));
  expect(stated).toEqual(STATUSES.map((status) => entries.filter((entry) => entry.status === status).length));
});

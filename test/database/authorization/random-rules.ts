import fc from 'fast-check';
import { allOf, anyOf, not, where } from 'postern';
import { Money } from './entities.js';

const TEXTS = ['a', 'A', 'a ', 'ä', 'b', 'B', '', ' ', 'ß', 'ss', '😀', '😁', '\uffee', "o'x", ':id', '10', '9'];
const UUID = '0b7e7dee-87ef-4d0c-9a3c-5f3c1d2e4a6b';
const TIME = Date.UTC(2024, 0, 1, 12);

/** What rows hold. */
export const STORED = {
  title: TEXTS,
  code: ['a', 'A', 'a ', 'abcd'],
  score: [-1, 0, 1, 2, 10],
  big: ['1', '9007199254740992', '9007199254740993', '-9007199254740993'],
  price: ['0.10', '10.50', '9.00', '-0.05'],
  ratio: [0.1, 0.3, 0.1 + 0.2, 1e21, -2],
  rough: [0.1, 0.5],
  open: [true, false],
  at: [-1, 0, 1, 1000].map((offset) => new Date(TIME + offset)),
  day: ['2024-01-01', '2024-01-02'],
  state: ['draft', 'live'],
  token: [UUID, UUID.replace('0b', 'ff')],
  fee: [new Money(0), new Money(5)],
  lossy: [0, 1],
  secret: ['a', 'A'],
};

/** Other spellings, and values near the stored ones. */
const NEAR = {
  score: ['1', 1.5, 3e10, 10n],
  big: [1, 9007199254740993n, '01'],
  price: [0.1, 10.5, 9, '10.499'],
  title: [10],
  at: [new Date(TIME).toISOString()],
  day: [new Date(2024, 0, 2)],
};

/** What can only be tested for equality. */
const MISFITS = {
  score: ['abc', '1x', ''],
  title: ['a\0', true],
  state: ['LIVE', 'gone', 1],
  token: [UUID.toUpperCase(), 'x'],
  open: [1, 'yes'],
  day: ['2024-02-31'],
};

export const LABELS = ['red', 'Blue', 'green'];

function test(values: unknown[], misfits: unknown[] = [], ordered = true) {
  const value = fc.constantFrom(null, ...values, ...misfits);
  const operator = (names: string[], operand) =>
    fc.tuple(fc.constantFrom(...names), operand).map(([name, one]) => ({ [name]: one }));
  return fc.oneof(
    value,
    operator(['eq', 'ne'], value),
    operator(['in', 'notIn'], fc.array(value, { maxLength: 3 })),
    ...(ordered ? [{ weight: 2, arbitrary: operator(['lt', 'lte', 'gt', 'gte'], fc.constantFrom(...values)) }] : []),
  );
}

const field = (name: string, arbitrary) => arbitrary.map((one) => where({ [name]: one }));
const toOne = (name: string, rule) =>
  field(name, fc.oneof({ weight: 4, arbitrary: rule }, fc.constantFrom(null, { ne: null })));
const toMany = (name: string, rule) =>
  field(
    name,
    fc.tuple(fc.constantFrom('some', 'every', 'none'), rule).map(([quantifier, one]) => ({ [quantifier]: one })),
  );

function logic(leaf, depth: number) {
  if (depth === 0) return leaf;
  const inner = logic(leaf, depth - 1);
  const parts = fc.array(inner, { minLength: 1, maxLength: 3 });
  return fc.oneof(
    leaf,
    inner.map(not),
    parts.map((all) => anyOf(...all)),
    parts.map((all) => allOf(...all)),
  );
}

const column = fc.oneof(
  ...Object.entries(STORED).map(([name, values]) => ({
    weight: name === 'title' ? 4 : 1,
    arbitrary: field(
      name,
      test([...values, ...(NEAR[name] ?? [])], MISFITS[name], !['open', 'state', 'token'].includes(name)),
    ),
  })),
  field('place', field('city', test(TEXTS))),
  field('extra', fc.constantFrom(null, { ne: null })),
);
const writer = logic(
  fc.oneof(
    field('name', test(TEXTS)),
    field('banned', test([true, false], [], false)),
    toMany('articles', column),
    toOne('edits', column),
  ),
  1,
);
const remark = logic(fc.oneof(field('text', test(TEXTS)), toOne('by', writer)), 1);
const label = fc.oneof(field('name', test([...LABELS, 'RED', 'blue'])), toMany('articles', column));
const relation = fc.oneof(
  toOne('author', writer),
  toOne('editor', writer),
  toMany('remarks', remark),
  toMany('labels', label),
);

export const rules = logic(fc.oneof({ weight: 2, arbitrary: column }, relation), 2);

/** The same rows for one seed. */
export function randomRows(seed: number) {
  const pick = (values: unknown[]) => fc.constantFrom(null, ...values);
  const deletedAt = fc.constantFrom(null, null, null, new Date(TIME));
  const sample = (shape, numRuns: number) =>
    fc.sample(fc.record(shape, { noNullPrototype: true }), { seed, numRuns, unbiased: true });
  const ids = [1, 2, 3, 4, 5, 6, 7, 8];
  const columns = Object.fromEntries(Object.entries(STORED).map(([name, values]) => [name, pick(values)]));
  const others = { authorId: pick(ids), extra: pick([{}]), city: pick(TEXTS), labels: fc.subarray(LABELS) };
  return {
    writers: sample({ name: pick(TEXTS), banned: pick([true, false]), deletedAt }, 8).map((row, index) => ({
      ...row,
      id: index + 1,
    })),
    articles: sample({ ...columns, ...others }, 30).map(({ city, labels, ...row }, index) => ({
      ...row,
      id: index + 1,
      place: { city },
      labels: (labels as string[]).map((name) => ({ name })),
      editor: index % 4 === 0 ? { id: index / 4 + 1 } : null,
    })),
    remarks: sample(
      { text: pick(TEXTS), by: pick(ids.map((id) => ({ id }))), article: fc.integer({ min: 1, max: 24 }), deletedAt },
      50,
    ).map((row, index) => ({ ...row, page: index % 5, line: index, article: { id: row.article } })),
  };
}

import { expect, it } from '@jest/globals';
import { allOf, anyOf, deny, Gate, not, where } from 'postern';

const decide = (condition, record: object) =>
  new Gate()
    .define('x', () => condition)
    .forUser({})
    .inspect('x', record);

const record = {
  id: '9007199254740993',
  owner: 7,
  title: 'Hello',
  price: '10.50',
  at: new Date(1000),
  gone: null,
  author: { id: 1, team: null },
  tags: [{ name: 'a' }, { name: 'b' }],
  notes: [],
};

it.each([
  [where({ owner: '7' }), true],
  [where({ id: 9007199254740993n }), true],
  [where({ id: 9007199254740992 }), false],
  [where({ title: 'hello' }), false],
  [where({ title: { in: ['Hello ', 'x'] } }), false],
  [where({ title: { lt: 'a' } }), true],
  [where({ price: { gt: 9, lte: 10.5 } }), true],
  [where({ at: new Date(1000) }), true],
  [where({ at: { lt: new Date(1000) } }), false],
  [where({ gone: null }), true],
  [where({ gone: { lt: 1 } }), false],
  [not(where({ gone: { lt: 1 } })), true],
  [where({ gone: { ne: 1, notIn: [2] } }), true],
  [where({ gone: { in: [1, null] } }), true],
  [where({ owner: { in: [] } }), false],
  [where({ author: { id: 1, team: null } }), true],
  [where({ author: { team: { id: 1 } } }), false],
  [where({ author: anyOf(where({ id: 2 }), where({ id: 1 })) }), true],
  [where({ tags: { some: { name: 'a' }, none: { name: 'c' } } }), true],
  [where({ tags: { every: { name: 'a' } } }), false],
  [where({ notes: { every: { name: 'a' }, none: true } }), true],
  [anyOf(), false],
  [allOf(), false],
  [anyOf(null, false, undefined, where({ owner: 7 })), true],
  [allOf(null, where({ owner: 7 })), false],
  [anyOf(where({ missing: 1 }), where({ owner: 7 })), true],
])('finds %s to be %s of a plain object', async (condition, expected) => {
  expect((await decide(condition, record)).allowed).toBe(expected);
});

it('refuses what would silently match too much', () => {
  const fields = [
    {},
    { id: undefined },
    { id: { in: [undefined] } },
    { id: { ne: undefined } },
    { id: { in: undefined } },
    { author: {} },
    { tags: { some: undefined } },
    { id: { lt: null } },
    { id: [1] },
    { id: NaN },
    { at: new Date('x') },
    { id: { lt: 1, like: 2 } },
  ];
  for (const one of fields) expect(() => where(one as never)).toThrow('E_INVALID_CONDITION');
  expect(() => not(null)).toThrow('E_INVALID_CONDITION');
  expect(() => anyOf({ id: 1 } as never)).toThrow('E_INVALID_CONDITION');
  expect(() => anyOf(Promise.resolve(false) as never)).toThrow('E_INVALID_CONDITION');
});

it('does not guess a property that the record lacks', async () => {
  await expect(decide(not(where({ banned: true })), record)).rejects.toThrow(
    "E_CONDITION_UNDECIDABLE: A condition tests 'banned'",
  );
  await expect(decide(not(where({ author: 1 })), record)).rejects.toThrow('E_INVALID_CONDITION');
});

it('carries its own denial, where a 404 wins over a message', async () => {
  const other = where({ owner: 8 });
  expect(await decide(other.orDeny('Not yours.'), record)).toMatchObject({ denied: true, message: 'Not yours.' });
  expect((await decide(other.orDeny(deny('No.', 'E_NO')), record)).code).toBe('E_NO');
  expect((await decide(allOf(other.orDeny('Not yours.'), other.orNotFound()), record)).status).toBe(404);
});

import { describe, expect, it } from '@jest/globals';
import { AllowGuest, anyOf, Controller, Get, Policy, Query, where } from 'postern';
import { defineList, defineResource, List, ListQuery, Returns, type ListOptions } from 'postern/api';
import { Database, Permitted } from 'postern/database';
import type { SelectQueryBuilder } from 'typeorm';
import { useDatabase } from '../database/setup.js';
import type { DatabaseKind } from '../support/services.js';
import { Book, ENTITIES, Label, queryLog, Writer } from './fixtures/entities.js';
import { as, headerAuth, type Member } from './fixtures/users.js';

const WriterResource = defineResource(Writer, () => ({ name: 'name' }));
const BookResource = defineResource(Book, (field) => ({
  id: 'id',
  writer: field.relation('writer', () => WriterResource),
  labels: field.computed('string[]', ['labels'], ({ labels }) => labels.map(({ name }) => name)),
  can: field.abilities(['update']),
}));

const OPTIONS: ListOptions<Book> = {
  filters: {
    writer_id: 'writerId',
    writer: 'writer.name',
    label: 'labels.name',
    without: { property: 'labels.name', operator: 'ne' },
    q: { property: 'title', operator: 'contains' },
    since: { property: 'at', operator: 'gte' },
    until: { property: 'at', operator: 'lte' },
    unranked: { property: 'rank', operator: 'null' },
    state: 'state',
    listed: 'listed',
    big: 'big',
    either: { type: 'integer', apply: (query, id) => query.where('book.id = :id', { id }).orWhere('book.id = 12') },
  },
  sorts: {
    title: 'title',
    rank: 'rank',
    at: 'at',
    score: 'score',
    weight: 'weight',
    big: 'big',
    state: 'state',
    listed: 'listed',
  },
  perPage: 5,
  maxPerPage: 50,
};

@Policy(Book)
class BookPolicy {
  @AllowGuest()
  view(user: Member | null) {
    return anyOf(where<Book>({ listed: true }), user && where<Book>({ writerId: user.id }));
  }

  update() {
    return where<Book>({ labels: { some: { name: 'a' } } });
  }
}

/** Row 12 is for writer 2 alone. */
const ROWS = Array.from({ length: 12 }, (_, index) => ({
  id: index + 1,
  title: ['same', 'same', '100% b', 'c'][index % 4]!,
  writerId: (index % 2) + 1,
  listed: index < 11,
  rank: [null, 2, 1][index % 3]!,
  score: [0.1 + 0.2, 0.3, 1 / 3][index % 3]!,
  weight: [0.1, 1.2345678][index % 2]!,
  big: String(9007199254740992n + BigInt(index % 3)),
  state: ['new', 'used', 'antique'][index % 3]!,
}));

export function listsContract(kind: DatabaseKind) {
  describe(`lists on ${kind}`, () => {
    const database = useDatabase(kind, ENTITIES);

    async function start(options = OPTIONS, providers = []) {
      const list = defineList(Book, options);
      @Controller()
      @Returns([BookResource])
      class Books {
        @Get('plain')
        plain(@List(list) asked: ListQuery<Book>, @Permitted('view', Book) books: SelectQueryBuilder<Book>) {
          return asked.paginate(books.leftJoinAndSelect('book.writer', 'writer'));
        }

        @Get('joined')
        joined(@List(list) asked: ListQuery<Book>, @Permitted('view', Book) books: SelectQueryBuilder<Book>) {
          return asked.paginate(books.leftJoinAndSelect('book.labels', 'label').orderBy('label.name', 'DESC'));
        }

        @Get('own')
        async own(@List(list) asked: ListQuery<Book>, db: Database) {
          const books = (await db.repository(Book)).createQueryBuilder('book');
          return asked.paginate(books.where('book.writerId = :id', { id: 1 }));
        }

        @Get('either')
        either(
          @List(list) asked: ListQuery<Book>,
          @Query('lang') _lang: string,
          @Permitted('view', Book) books: SelectQueryBuilder<Book>,
        ) {
          return asked.paginate(books.where('book.id = 1').orWhere('book.id IN (2, 12)'));
        }
      }
      const labels = defineList(Label, { perPage: 4 });
      @Controller('labels')
      class Labels {
        @Get()
        async index(@List(labels) asked: ListQuery<Label>, db: Database) {
          const query = (await db.repository(Label)).createQueryBuilder('label');
          return asked.paginate(query.leftJoin('label.book', 'book').leftJoin('book.labels', 'sibling'));
        }
      }
      const { queries, logger } = queryLog();
      const served = await database.start({
        imports: [headerAuth()],
        controllers: [Books, Labels],
        providers: [BookPolicy, ...providers],
        connection: { logger },
      });
      const manager = await served.db.manager();
      await manager.insert(Writer, [{ name: 'Ada' }, { name: 'Bob' }]);
      await manager.insert(
        Book,
        ROWS.map((row) => ({ ...row })),
      );
      await manager.insert(
        Label,
        ROWS.flatMap(({ id }) => ['a', 'b', 'c'].slice(0, id % 4).map((name) => ({ bookId: id, name }))),
      );
      // All within one millisecond, and in the reverse order of the keys.
      for (let id = 1; id <= 9; id++)
        await manager.query(`UPDATE book SET at = '2020-01-01 00:00:00.123${999 - id}' WHERE id = ${id}`);

      const get = async (path: string, user = 0) =>
        (
          await served.http
            .get(path)
            .set(user ? as(user) : {})
            .expect(200)
        ).body;
      const ids = async (path: string, user = 0) => (await get(path, user)).data.map(({ id }) => id);
      return { ...served, manager, queries, get, ids };
    }

    it('filters by columns, relations and custom rules, always within what is permitted', async () => {
      const { ids } = await start();
      const cases = {
        'writer_id=2': [2, 4, 6, 8, 10],
        'writer=Ada&label=c': [3, 7, 11],
        'state=used&state=antique&writer_id=1': [3, 5, 9, 11],
        'without=a': [4, 8],
        'q=0%25%20B': [3, 7, 11],
        'q=_': [],
        'unranked=true': [1, 4, 7, 10],
        'listed=false': [],
        'big=9007199254740993': [2, 5, 8, 11],
        'since=2020-01-01&until=9999-12-30T00:00:00Z&writer_id=2': [2, 4, 6, 8],
        'since=0001-01-02T00:00:00Z&until=2019-01-01': [],
        'since=9999-12-31T23:59:59.999Z&until=9999-12-31T23:59:59.999Z': [],
        'since=0001-01-01T00:00:00Z&until=0001-01-01T00:00:00Z': [],
        'either=3': [3],
        'writer_id=2&either=3': [],
        "writer=';--": [],
      };
      for (const [query, expected] of Object.entries(cases))
        for (const route of ['plain', 'joined'])
          expect([query, await ids(`/${route}?per_page=50&${query}`)]).toEqual([query, expected]);
      expect(await ids('/plain?listed=false', 2)).toEqual([12]);
      expect(await ids('/either?writer_id=2&lang=en')).toEqual([2]);
    });

    it('answers 422 to what is undeclared or out of range, and names what is allowed', async () => {
      const { http } = await start();
      const cases = {
        'secret=x': /parameters are: writer_id, .*sort, page, per_page, cursor/,
        'writer_id[gt]=1': /not allowed/,
        '__proto__=1': /not allowed/,
        'sort=secret': /title, rank, at/,
        'sort=title,-title': /once/,
        'sort=': /title/,
        'sort=constructor': /title/,
        'page=0': /from 1 to 1000000/,
        'page=1e3': /from 1/,
        'page=1&page=2': /one value/,
        'per_page=51': /from 1 to 50/,
        'page=2&cursor=': /together/,
        'cursor=v1.AAAA': /same sort/,
        'writer_id=abc': /number/,
        'writer_id=1.5': /number/,
        'writer_id=99999999999999999999': /number/,
        'state=lost': /new, used, antique/,
        'listed=maybe': /true or false/,
        'since=2026-02-30': /ISO 8601/,
        'label=%00': /valid text/,
        'q=%00': /valid text/,
        'either=x': /whole number/,
      };
      for (const [query, message] of Object.entries(cases)) {
        const { status, body } = await http.get(`/plain?${query}`);
        expect([query, status, JSON.stringify(body.error?.details)]).toEqual([
          query,
          422,
          expect.stringMatching(message),
        ]);
      }
    });

    it('pages by number through a to-many join, with totals and links that ignore Host', async () => {
      const { http, get } = await start();
      const { body } = await http.get('/joined?writer_id=1&per_page=2&page=2').set('Host', 'other.example');
      expect(body.data).toMatchObject([
        { id: 5, labels: ['a'] },
        { id: 7, labels: ['c', 'b', 'a'] },
      ]);
      const link = (page: number) => `/joined?writer_id=1&per_page=2&page=${page}`;
      expect(body.meta).toMatchObject({ page: 2, per_page: 2, total: 6, last_page: 3, has_more: true });
      expect(body.meta.links).toEqual({ first: link(1), prev: link(1), next: link(3), last: link(3) });
      expect((await get(link(3))).meta).toMatchObject({ total: 6, has_more: false, links: { next: null } });
      expect(await get(link(9))).toMatchObject({ data: [], meta: { total: 6, links: { prev: link(3) } } });
    });

    it('walks cursors both ways through ties, nulls, mixed directions and microseconds', async () => {
      const { get, ids } = await start();
      expect(await ids('/plain?sort=at&per_page=50')).toEqual([9, 8, 7, 6, 5, 4, 3, 2, 1, 10, 11]);
      expect(await ids('/plain?sort=-rank,title&per_page=50')).toEqual([11, 8, 2, 5, 3, 6, 9, 7, 4, 1, 10]);
      const sorts = ['at', '-at', 'rank,-title', '-rank,at', 'score', '-weight', 'big', 'state,-listed'];
      for (const [index, sort] of sorts.entries()) {
        const route = index % 2 ? '/joined' : '/plain';
        const all = await ids(`${route}?sort=${sort}&per_page=50`);
        const walk = async (link: string | null, direction: 'next' | 'prev') => {
          const pages = [];
          for (; link && pages.length < 12; link = pages.at(-1).meta.links[direction]) pages.push(await get(link));
          return pages;
        };
        const flat = (pages) => pages.flatMap(({ data }) => data.map(({ id }) => id));
        const forward = await walk(`${route}?sort=${sort}&per_page=2&cursor=`, 'next');
        expect([sort, flat(forward)]).toEqual([sort, all]);
        expect(forward.map(({ meta }) => meta.total)).toEqual(Array(6).fill(11));
        const backward = await walk(forward.at(-1).meta.links.prev, 'prev');
        expect([sort, flat(backward.reverse())]).toEqual([sort, all.slice(0, 10)]);
      }
    });

    it('keeps its place when rows come and go, and takes no cursor of another order or route', async () => {
      const { get, ids, http, manager } = await start();
      const cursor = (await get('/plain?per_page=4')).meta.next_cursor;
      await manager.delete(Book, 4);
      expect(await ids(`/plain?per_page=2&cursor=${cursor}`)).toEqual([5, 6]);
      for (const path of [
        `/plain?sort=title&cursor=${cursor}`,
        `/joined?cursor=${cursor}`,
        `/plain?cursor=${cursor.slice(0, -2)}`,
      ])
        await http.get(path).expect(422);

      const first = await get('/labels');
      const second = await get(`/labels?cursor=${first.meta.next_cursor}`);
      expect([...first.data, ...second.data].map(({ bookId, name }) => bookId + name).join()).toBe(
        '1a,2a,2b,3a,3b,3c,5a,6a',
      );
    });

    it('makes as many queries for ten records with their abilities as for two', async () => {
      const { get, queries } = await start();
      const count = async (path: string) => {
        queries.length = 0;
        const { data } = await get(path, 1);
        expect(data.map(({ can }) => can.update)).toEqual(data.map(({ id }) => id % 4 > 0));
        return queries.length;
      };
      expect([await count('/plain?per_page=2'), await count('/plain?per_page=10')]).toEqual([3, 3]);
      expect([await count('/joined?per_page=4'), await count('/joined?per_page=10')]).toEqual([4, 4]);
    });

    if (kind !== 'sqlite') return;

    it('offers only the declared kind of paging, and can leave the count out', async () => {
      const { get, http, queries } = await start({ paging: 'cursor', total: false });
      queries.length = 0;
      expect(Object.keys((await get('/plain?per_page=1')).meta)).toEqual([
        'per_page',
        'has_more',
        'next_cursor',
        'prev_cursor',
        'links',
      ]);
      expect(queries.filter((sql) => /COUNT/.test(sql))).toEqual([]);
      await http.get('/plain?page=1').expect(422);
    });

    @Policy(Writer)
    class ByUser {
      @AllowGuest()
      readableFields(user: Member | null) {
        return user?.id === 1 || { except: ['email'] };
      }
    }

    @Policy(Writer)
    class ByRecord {
      readableFields(user: Member, writer: Writer) {
        return user.id === writer.id || { except: ['email'] };
      }
    }

    it.each([
      [{ filters: { s: 'writer.secret' } }, [], /is hidden/],
      [{ filters: { s: 'writer.email' } }, [ByRecord], /field rule/],
      [{ sorts: { s: 'titel' } }, [], /title/],
      [{ sorts: { s: 'writer.name' } }, [], /through a relation/],
      [{ filters: { s: { property: 'rank', operator: 'contains' } } }, [], /does not fit/],
    ])('refuses the declaration %j on its first request', async (options, providers, message) => {
      const { body } = await (await start(options as ListOptions<Book>, providers)).http.get('/plain').expect(500);
      expect(body.error).toMatchObject({ code: 'E_INVALID_LIST', message: expect.stringMatching(message) });
    });

    it("never lets a custom filter's value replace a parameter of the handler's query", async () => {
      const { http } = await start();
      const { body } = await http.get('/own?either=2');
      expect(body).toMatchObject({ error: { code: 'E_INVALID_LIST', message: expect.stringContaining(':id') } });
    });

    it('answers extreme filter values without a server error', async () => {
      const { http } = await start();
      const values = ['99999999999', '9'.repeat(30), '%00', '%F0%9F%98%80', '0001-01-01', '9999-12-31T23:59:59Z', ''];
      const failed: string[] = [];
      for (const name of Object.keys(OPTIONS.filters!)) {
        for (const value of values)
          if ((await http.get(`/plain?${name}=${value}`)).status >= 500) failed.push(`${name}=${value}`);
      }
      expect(failed).toEqual([]);
    });

    it('lets only those filter by a field who may read it, or whom the list allows', async () => {
      const secret = { property: 'writer.secret' as const, allow: (user: Member | null) => user?.id === 2 };
      const { http } = await start({ filters: { email: 'writer.email', secret } }, [ByUser]);
      await http.get('/plain?email=x').set(as(1)).expect(200);
      await http.get('/plain?secret=x').set(as(2)).expect(200);
      await http.get('/plain?secret=x').set(as(1)).expect(403);
      expect((await http.get('/plain?email=x').set(as(2)).expect(403)).body.error.details).toEqual({
        fields: ['email'],
      });
    });

    it.each([
      { perPage: 0 },
      { perPage: 9, maxPerPage: 5 },
      { defaultSort: 'title' },
      { filters: { page: 'id' as const } },
    ])('refuses to define %j', (options) => expect(() => defineList(Book, options)).toThrow('E_INVALID_LIST'));
  });
}

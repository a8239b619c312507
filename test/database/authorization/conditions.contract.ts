import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import { anyOf, bootstrap, Gate, Module, not, where, type Application } from 'postern';
import { Database, DatabaseModule, PermittedQueries } from 'postern/database';
import { Brackets, getMetadataArgsStorage, SelectQueryBuilder, type DataSource } from 'typeorm';
import { createDatabase, type DatabaseKind } from '../../support/services.js';
import { Article, entities, Label, Remark, Writer } from './entities.js';
import { LABELS, randomRows, rules } from './random-rules.js';

const SEED = Number(process.env.TEST_SEED ?? 20);
const RUNS = Number(process.env.TEST_RUNS ?? 100);

/** The user carries the rule, so that each test can bring its own. */
class ArticlePolicy {
  view({ rule }) {
    return rule;
  }
}

const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id).sort((a, b) => a - b);

export function conditionsContract(kind: DatabaseKind, type?: 'mysql') {
  describe(`conditions on ${kind}${type ? ` as ${type}` : ''}`, () => {
    let created, app: Application, database: Database, source: DataSource, gate: Gate;
    const list = async (rule, alias = 'article') =>
      (await app.make(PermittedQueries)).query('view', Article, { user: { rule }, alias });
    const allows = (rule, record: object) => gate.forUser({ rule }).allows('view', record);
    const articles = () => source.getRepository(Article);
    const rolledBack = async (work: () => Promise<void>) => {
      const undo = new Error('undo');
      await database
        .transaction(async () => {
          await work();
          throw undo;
        })
        .catch((error) => {
          if (error !== undo) throw error;
        });
    };
    const countQueries = async (work: () => Promise<unknown>) => {
      const spy = jest.spyOn(source.logger, 'logQuery');
      await work();
      const { length } = spy.mock.calls;
      spy.mockRestore();
      return length;
    };

    beforeAll(async () => {
      created = await createDatabase(kind);
      // The three have no name in common for a padded column.
      const { options } = getMetadataArgsStorage().columns.find(({ propertyName }) => propertyName === 'code');
      options.type = kind === 'mariadb' ? 'char' : 'character';
      const main = { ...created.options, ...(type && { type }), entities, synchronize: true };
      @Module({
        imports: [DatabaseModule.forRoot({ default: 'main', connections: { main } })],
        providers: [ArticlePolicy],
      })
      class AppModule {}
      app = await bootstrap(AppModule, { envFile: false });
      [gate, database] = [await app.make(Gate), await app.make(Database)];
      source = await database.connection();
      const rows = randomRows(SEED);
      await source.getRepository(Writer).save(rows.writers);
      await source.getRepository(Label).save(LABELS.map((name) => ({ name })));
      await articles().save(rows.articles);
      await source.getRepository(Remark).save(rows.remarks);
    }, 60_000);

    afterAll(async () => {
      await app?.close();
      await created?.drop();
    });

    it('lists exactly the records that the single check allows, however they were loaded', async () => {
      const relations = { author: true, editor: true, remarks: { by: true }, labels: true };
      const loadings = {
        bare: await articles().find(),
        keyOnly: await articles().find({ select: { id: true } }),
        full: await articles().find({ relations }),
        withDeleted: await articles().find({ relations, withDeleted: true }),
        partial: await articles()
          .createQueryBuilder('a')
          .leftJoinAndSelect('a.author', 'author', 'author.id > 4')
          .leftJoinAndSelect('a.remarks', 'remark', 'remark.page = 1')
          .getMany(),
      };
      let split = 0;
      await fc.assert(
        fc.asyncProperty(rules, async (rule) => {
          const listed = idsOf(await (await list(rule)).select('article.id').getMany());
          if (listed.length > 0 && listed.length < 30) split++;
          await Promise.all(
            Object.entries(loadings).map(async ([loading, records]) => {
              const maps = await gate.forUser({ rule }).abilities(records, ['view']);
              expect({ loading, ids: idsOf(records.filter((_, index) => maps[index].view)) }).toEqual({
                loading,
                ids: listed,
              });
            }),
          );
          expect(await (await list(not(rule))).getCount()).toBe(30 - listed.length);
        }),
        { seed: SEED, numRuns: RUNS, endOnFailure: true, includeErrorInReport: true },
      );
      expect(split).toBeGreaterThan(RUNS / 3);
    }, 300_000);

    it('tells letter case, accents and trailing spaces apart, and counts nulls under not', () =>
      rolledBack(async () => {
        await articles().insert(['q', 'Q', 'q ', 'q́', null].map((title, index) => ({ id: 101 + index, title })));
        const found = async (rule) => idsOf(await (await list(rule)).where('article.id > 100').getMany());
        expect(await found(where<Article>({ title: 'q' }))).toEqual([101]);
        expect(await found(not(where<Article>({ title: 'q' })))).toEqual([102, 103, 104, 105]);
        expect(await found(where<Article>({ title: { lt: 'q' } }))).toEqual([102]);
      }));

    it('agrees on a time with more or fewer digits than a Date', () =>
      rolledBack(async () => {
        const stored = kind === 'sqlite' ? '2030-01-01 10:00:00' : '2030-01-01 10:00:00.000400';
        await source.query(`INSERT INTO article (id, at) VALUES (101, '${stored}')`);
        const article = await articles().findOneBy({ id: 101 });
        for (const [operator, expected] of Object.entries({ eq: true, lte: true, gte: true, lt: false, gt: false })) {
          const rule = where<Article>({ id: 101, at: { [operator]: article.at } });
          expect([operator, await allows(rule, article), await (await list(rule)).getExists()]).toEqual([
            operator,
            expected,
            expected,
          ]);
        }
      }));

    describe('a permitted query', () => {
      const rule = anyOf(
        where<Article>({ id: { lte: 3 } }),
        where<Article>({ title: 'none', author: { name: 'none' } }),
      );

      it('keeps its filter, whatever is added', async () => {
        const changes: ((query: SelectQueryBuilder<Article>) => SelectQueryBuilder<Article>)[] = [
          (query) => query.where('1 = 1'),
          (query) => query.where('article.id = 9').orWhere('1 = 1'),
          (query) => query.orWhere(new Brackets((inner) => inner.where('1 = 1').orWhere('2 = 2'))),
          (query) => query.clone().clone().where({}),
          (query) => new SelectQueryBuilder(query),
          (query) => query.leftJoinAndSelect('article.remarks', 'remark').orWhere('1 = 1').take(20),
          (query) =>
            query.setFindOptions({
              where: [{ id: 9 }, { id: 1 }, { id: 2 }, { id: 3 }],
              relations: { labels: true },
              take: 9,
            }),
          (query) => query.setParameters({ p: 1, id: 9 }).withDeleted(),
        ];
        for (const change of changes) {
          const [rows, count] = await change(await list(rule)).getManyAndCount();
          expect([String(change), idsOf(rows), count]).toEqual([String(change), [1, 2, 3], 3]);
          expect(await change(await list(rule)).getCount()).toBe(3);
        }
      });

      it('pages over a join', async () => {
        const query = (await list(rule))
          .leftJoinAndSelect('article.labels', 'label')
          .orderBy('article.id')
          .skip(1)
          .take(1);
        const [rows, count] = await query.getManyAndCount();
        expect([idsOf(rows), count]).toEqual([[2], 3]);
      });

      it('serves as a sub-query of another', async () => {
        const inner = (await list(rule, 'sub')).select('sub.id');
        const outer = await list(where<Article>({ id: { gte: 2 }, title: { ne: 'other' } }));
        outer.where(`article.id IN (${inner.getQuery()})`).setParameters(inner.getParameters());
        expect(idsOf(await outer.getMany())).toEqual([2, 3]);
      });

      it('limits the writes that are derived from it, or refuses them', () =>
        rolledBack(async () => {
          await (await list(rule)).update().set({ score: 77 }).where('1 = 0').orWhere('id > 0').execute();
          expect(idsOf(await articles().findBy({ score: 77 }))).toEqual([1, 2, 3]);
          expect((await (await list(rule)).update(Article).set({ score: 78 }).execute()).affected).toBe(3);
          await (await list(rule)).softDelete().execute();
          expect(await articles().count()).toBe(27);
          await (await list(where<Article>({ id: 1 }))).restore().execute();
          expect(await articles().count()).toBe(28);
          await articles().insert([{ id: 101 }, { id: 102 }]);
          expect(
            (await (await list(where<Article>({ id: 101, remarks: { none: true } }))).delete().execute()).affected,
          ).toBe(1);
          await expect((await list(rule)).delete().from(Remark).execute()).rejects.toThrow('E_PERMITTED_QUERY');
          await expect(list(rule).then((query) => query.insert())).rejects.toThrow('E_PERMITTED_QUERY');
          await expect(list(rule).then((query) => query.relation('labels'))).rejects.toThrow('E_PERMITTED_QUERY');
        }));

      it('leaves columns bare, so that an index can serve', async () => {
        const sql = (await list(where<Article>({ authorId: 7, title: 'a' }))).getQuery().replace(/["`]/g, '');
        expect(sql).toContain('(article.authorId IN (7)) AND (article.the_title IN (:');
      });
    });

    describe('a single check', () => {
      it('makes no query for what the record holds, unsaved changes included', async () => {
        const article = Object.assign(await articles().findOneBy({ id: 1 }), {
          score: 55,
          author: { id: 1, name: 'x', deletedAt: null },
        });
        const rule = anyOf(
          where<Article>({ remarks: { some: true } }),
          where<Article>({ score: 55, author: { name: 'x' } }),
        );
        expect(await countQueries(async () => expect(await allows(rule, article)).toBe(true))).toBe(0);
      });

      it('follows the foreign key of an unsaved record, inside the open transaction', () =>
        rolledBack(async () => {
          await source.getRepository(Writer).insert({ id: 101, name: 'new' });
          const article = articles().create({ authorId: 101 });
          expect(await allows(where<Article>({ author: { name: 'new' } }), article)).toBe(true);
          expect(article.author).toBeUndefined();
        }));

      it('does not guess what no row can tell', async () => {
        for (const article of [new Article(), articles().create({ id: 999 })])
          await expect(allows(not(where<Article>({ secret: 'a' })), article)).rejects.toThrow(
            'E_CONDITION_UNDECIDABLE',
          );
      });

      it('maps the abilities of a list in one query, even with a rule for each record', async () => {
        gate.define('discuss', async (_user, { id }: Article) =>
          where<Article>({ remarks: { some: { line: { gt: id } } } }),
        );
        const user = gate.forUser({ rule: where<Article>({ author: { banned: false }, labels: { some: true } }) });
        const all = await articles().find();
        expect(await countQueries(() => user.abilities(all, ['view', 'discuss']))).toBe(1);
      });

      it('checks thousands of records at once', async () => {
        const many = Array.from({ length: 6000 }, (_, authorId) => articles().create({ authorId }));
        const maps = await gate.forUser({ rule: where<Article>({ author: { ne: null } }) }).abilities(many, ['view']);
        expect(maps.flatMap(({ view }, id) => (view ? id : []))).toEqual(
          idsOf(await source.getRepository(Writer).find()),
        );
      }, 60_000);
    });

    it.each([
      [{ titel: 'a' }, "Did you mean 'title'"],
      [{ remarks: { text: 'a' } }, 'some, every or none'],
      [{ author: new Writer() }, '{ author: { id } }'],
      [{ title: { like: 'a%' } }, 'is a column'],
      [{ score: { gt: 'many' } }, 'E_INVALID_CONDITION'],
      [{ state: { gt: 'draft' } }, 'E_UNSUPPORTED_CONDITION'],
      [{ extra: 'a' }, 'E_UNSUPPORTED_CONDITION'],
    ])('refuses %j for a list and a record alike', async (fields, message) => {
      const rule = anyOf(where({ id: 1 }), where(fields));
      await expect(list(rule)).rejects.toThrow(message);
      await expect(allows(rule, articles().create({ id: 1 }))).rejects.toThrow(message);
    });
  });
}

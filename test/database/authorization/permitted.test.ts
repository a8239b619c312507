import { expect, it } from '@jest/globals';
import { AllowGuest, anyOf, AuthorizationModule, Can, Controller, Gate, Get, Model, Policy, where } from 'postern';
import { Database, DatabaseModule, Permitted, PermittedQueries } from 'postern/database';
import type { SelectQueryBuilder } from 'typeorm';
import { admin, author, identify, stranger, User } from '../../authorization/fixtures.js';
import { serve } from '../../support/app.js';
import { Article, entities, Writer } from './entities.js';

@Policy(Article)
class ArticlePolicy {
  before(user: User) {
    return user.admin || null;
  }
  @AllowGuest()
  view(user: User | null) {
    return anyOf(where<Article>({ open: true }), user && where<Article>({ author: { id: user.id } })).orNotFound();
  }
  archive() {}
  update(user: User, article: Article) {
    return article.authorId === user.id;
  }
}

@Controller()
class Articles {
  @Get()
  async index(@Permitted('view', Article) articles: SelectQueryBuilder<Article>) {
    return (await articles.orderBy('article.id').getMany()).map(({ id }) => id);
  }
  @Get(':article')
  @Can('view', Article)
  show(@Model() article: Article) {
    return article.id;
  }
}

async function start(controller: new () => object = Articles) {
  const main = { type: 'better-sqlite3' as const, database: ':memory:', entities, synchronize: true };
  const imports = [
    DatabaseModule.forRoot({ default: 'main', connections: { main } }),
    AuthorizationModule.forRoot({ requireAccessRule: true }),
  ];
  const { app, http } = await serve(
    { imports, controllers: [controller], providers: [ArticlePolicy] },
    { http: { middleware: [identify] } },
  );
  const manager = await (await app.make(Database)).manager();
  await manager.insert(Writer, [{ id: 1 }, { id: 2 }]);
  await manager.insert(Article, [
    { id: 1, open: true, authorId: 1 },
    { id: 2, authorId: 1 },
    { id: 3, authorId: 2 },
  ]);
  const permitted = await app.make(PermittedQueries);
  const count = async (ability: string, user: User | null) =>
    (await permitted.query(ability, Article, { user })).getCount();
  return { http, count, gate: await app.make(Gate) };
}

it('serves a list and its records by one rule', async () => {
  const { http } = await start();
  for (const [user, ids] of [
    [null, [1]],
    [author, [1, 2]],
    [stranger, [1, 3]],
    [admin, [1, 2, 3]],
  ] as [User, number[]][]) {
    const get = (path: string) => http.get(path).set('x-user', String(user?.id));
    expect((await get('/')).body).toEqual(ids);
    for (const id of [1, 2, 3]) expect((await get(`/${id}`)).status).toBe(ids.includes(id) ? 200 : 404);
  }
});

it('applies hooks to lists', async () => {
  const { gate, count } = await start();
  expect([await count('archive', author), await count('archive', admin), await count('archive', null)]).toEqual([
    0, 3, 0,
  ]);
  gate.after((user: User) => where<Article>({ authorId: user.id }));
  expect([await count('archive', stranger), await count('view', stranger)]).toEqual([1, 2]);
  gate.before((user: User, _ability, [subject]) => (user.admin && subject instanceof Article ? false : null));
  expect([await count('view', admin), await count('view', author)]).toEqual([0, 2]);
});

it('gives a clear error when a method or a hook needs the record', async () => {
  const { gate, count } = await start();
  for (const user of [author, admin, null])
    await expect(count('update', user)).rejects.toThrow(
      'E_ABILITY_NEEDS_RECORD: ArticlePolicy.update needs the record',
    );
  gate.before(function locked(_user, _ability, [subject]) {
    return (subject as Article).score === 0 ? false : null;
  });
  await expect(count('view', author)).rejects.toThrow('before hook locked needs the record');
});

it.each([
  ['update', 'E_ABILITY_NEEDS_RECORD'],
  ['veiw', "Did you mean 'view'"],
])('stops the boot at @Permitted(%j)', async (ability, message) => {
  @Controller()
  class Wrong {
    @Get() index(@Permitted(ability, Article) _articles: object) {}
  }
  await expect(start(Wrong)).rejects.toThrow(message);
});

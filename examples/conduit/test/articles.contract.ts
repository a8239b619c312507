import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { repositoryToken } from 'postern/database';
import { Article } from '../src/articles/article.entity.js';
import { User } from '../src/users/user.entity.js';
import { BLANK, DRAFT, errors, INSTANT, profile, type Conduit } from './conduit.js';

export function articlesContract({ app, guest, publish, register }: Conduit) {
  afterEach(() => void jest.restoreAllMocks());
  const titles = async (client, path: string) => {
    const { articles, articlesCount } = (await client.get(path).expect(200)).body;
    return [articles.map(({ title }) => title).join(''), articlesCount];
  };

  describe('an article', () => {
    it('is created and read in one shape, with its tags in order and its body as typed', async () => {
      const fields = { tagList: ['walls', 'Gates', 'gates', 'arches'], body: '    indented 🚪\n' };
      const article = await publish(await register('ada'), { ...fields, slug: 'chosen', favoritesCount: 9 });
      expect(article).toEqual({
        ...DRAFT,
        ...fields,
        slug: expect.stringMatching(/^gates-and-walls-\w+$/),
        createdAt: INSTANT,
        updatedAt: article.createdAt,
        favorited: false,
        favoritesCount: 0,
        author: profile('ada'),
      });
      expect(Math.abs(Date.parse(article.createdAt) - Date.now())).toBeLessThan(600_000);
      await guest().get(`/articles/${article.slug}`).expect(200, { article });
    });

    it('gets a slug of its own, whatever its title', async () => {
      const ada = await register('ada');
      const made = await Promise.all(
        ['Same', 'Same', 'feed', '門', '門', 'ﷺ'.repeat(255)].map((title) => publish(ada, { title })),
      );
      expect(new Set(made.map(({ slug }) => slug)).size).toBe(6);
      for (const article of made) await guest().get(`/articles/${article.slug}`).expect(200, { article });
    });

    it('is refused by field, when created and when updated', async () => {
      const ada = await register('ada');
      const { slug } = await publish(ada);
      const refuse = async (field: string, value: unknown, message: string) => {
        await ada
          .post('/articles')
          .send({ article: { ...DRAFT, [field]: value } })
          .expect(422, errors(field, message));
        await ada
          .put(`/articles/${slug}`)
          .send({ article: { [field]: value } })
          .expect(422, errors(field, message));
      };
      for (const field of Object.keys(DRAFT)) for (const value of ['', ' ', null]) await refuse(field, value, BLANK);
      await refuse('tagList', null, BLANK);
      for (const value of ['one', [1], ['']]) await refuse('tagList', value, 'is invalid');
      await refuse('body', 1, 'is invalid');
      await ada
        .post('/articles')
        .send({ article: {} })
        .expect(422, { errors: { title: [BLANK], description: [BLANK], body: [BLANK] } });
    });

    it('keeps what an update omits, and moves updatedAt within one millisecond', async () => {
      const ada = await register('ada');
      jest.spyOn(Date, 'now').mockReturnValue(Date.now());
      let article = await publish(ada, { tagList: ['b', 'a', 'b'] });
      expect(article.tagList).toEqual(['b', 'a']);
      for (const change of [
        { body: 'New' },
        { title: 'T', description: 'D' },
        { tagList: ['c', 'a'] },
        { tagList: [] },
      ]) {
        const { body } = await ada.put(`/articles/${article.slug}`).send({ article: change }).expect(200);
        expect(body.article).toEqual({ ...article, ...change, updatedAt: INSTANT });
        expect(Date.parse(body.article.updatedAt)).toBeGreaterThan(Date.parse(article.updatedAt));
        await guest().get(`/articles/${article.slug}`).expect(200, body);
        article = body.article;
      }
    });

    it('is changed and deleted by its author alone', async () => {
      const [ada] = [await register('ada'), await register('bob')];
      const article = await publish(ada, { tagList: ['gone'] });
      const url = `/articles/${article.slug}`;
      const bob = await (await app().make(repositoryToken(User))).findOneByOrFail({ username: 'bob' });
      await app().assertCannot(
        bob,
        'update',
        await (await app().make(repositoryToken(Article))).findOneByOrFail({ slug: article.slug }),
      );
      const stranger = app().actingAs(bob);
      await stranger
        .put(url)
        .send({ article: { title: '' } })
        .expect(403, errors('article', 'forbidden'));
      await stranger.delete(url).expect(403, errors('article', 'forbidden'));
      await guest().get(url).expect(200, { article });

      await stranger.post(`${url}/favorite`).expect(200);
      await stranger
        .post(`${url}/comments`)
        .send({ comment: { body: 'Nice' } })
        .expect(201);
      await ada.delete(url).expect(204, '');
      await guest().get('/tags').expect(200, { tags: [] });
      const routes = {
        get: ['', '/comments'],
        put: [''],
        post: ['/favorite', '/comments'],
        delete: ['', '/favorite', '/comments/1'],
      };
      for (const [method, ends] of Object.entries(routes))
        for (const end of ends) await ada[method](url + end).expect(404, errors('article', 'not found'));
    });

    it('counts each favourite once, and leaves updatedAt alone', async () => {
      const [ada, bob] = [await register('ada'), await register('bob')];
      const article = await publish(ada);
      const url = `/articles/${article.slug}`;
      const shown = (favorited: boolean, favoritesCount: number) => ({
        article: { ...article, favorited, favoritesCount },
      });
      await Promise.all([1, 2].map(() => bob.post(`${url}/favorite`).expect(200, shown(true, 1))));
      await ada.get(url).expect(200, shown(false, 1));
      await ada.post(`${url}/favorite`).expect(200, shown(true, 2));
      await guest().get(url).expect(200, shown(false, 2));
      await Promise.all([1, 2].map(() => bob.delete(`${url}/favorite`).expect(200, shown(false, 1))));
      await ada.get(url).expect(200, shown(true, 1));
    });
  });

  describe('lists', () => {
    it('filter, count, and show whole articles without bodies as the viewer sees them', async () => {
      await guest().get('/articles').expect(200, { articles: [], articlesCount: 0 });
      const [ada, bob] = [await register('ada'), await register('bob')];
      const { body: _, ...a } = await publish(ada, { title: 'a', tagList: ['y', 'x'] });
      const b = await publish(bob, { title: 'b', tagList: ['y'] });
      await publish(ada, { title: 'c' });
      for (const [fan, { slug }] of [
        [bob, a],
        [ada, a],
        [ada, b],
      ])
        await fan.post(`/articles/${slug}/favorite`);
      await bob.post('/profiles/ada/follow');

      const seen = { ...a, favorited: true, favoritesCount: 2, author: profile('ada', true) };
      await bob.get('/articles?tag=x').expect(200, { articles: [seen], articlesCount: 1 });
      await guest()
        .get('/articles?favorited=bob')
        .expect(200, { articles: [{ ...a, favoritesCount: 2 }], articlesCount: 1 });
      const expected = {
        '': ['cba', 3],
        'tag=&author=': ['cba', 3],
        'tag=y': ['ba', 2],
        'author=ada': ['ca', 2],
        'favorited=ada': ['ba', 2],
        'tag=y&author=bob&favorited=ada': ['b', 1],
        'tag=y&limit=1': ['b', 2],
        'tag=y&limit=1&offset=1': ['a', 2],
        'limit=2&offset=1': ['ba', 3],
        'limit=5&offset=2': ['a', 3],
        'offset=9': ['', 3],
        'tag=Y': ['', 0],
        'author=none': ['', 0],
        'favorited=none': ['', 0],
      };
      for (const [query, result] of Object.entries(expected))
        expect([query, await titles(guest(), `/articles?${query}`)]).toEqual([query, result]);
      await guest()
        .get('/tags')
        .expect(200, { tags: ['y', 'x'] });
    });

    it('give twenty by default, and refuse a wrong limit or offset', async () => {
      const ada = await register('ada');
      for (const title of 'abcdefghijklmnopqrstu') await publish(ada, { title, tagList: ['one', 'two'] });
      expect(await titles(ada, '/articles')).toEqual(['utsrqponmlkjihgfedcb', 21]);
      expect(await titles(ada, '/articles?offset=20&limit=5000')).toEqual(['a', 21]);
      for (const query of ['limit=0', 'limit=x', 'limit=1.5', 'offset=-1'])
        for (const path of ['/articles', '/articles/feed'])
          await ada.get(`${path}?${query}`).expect(422, errors(query.split('=')[0], 'is invalid'));
    });

    it('feed a user the articles of those they follow', async () => {
      const [ada, bob, cy] = [await register('ada'), await register('bob'), await register('cy')];
      for (const [title, author] of Object.entries({ a: ada, b: bob, c: cy, d: ada })) await publish(author, { title });
      await cy.post('/profiles/ada/follow');
      await bob.get('/articles/feed').expect(200, { articles: [], articlesCount: 0 });
      await bob.post('/profiles/ada/follow');
      expect(await titles(bob, '/articles/feed')).toEqual(['da', 2]);
      expect(await titles(bob, '/articles/feed?limit=1&offset=1')).toEqual(['a', 2]);
      const [first] = (await bob.get('/articles/feed')).body.articles;
      expect([first.body, first.author]).toEqual([undefined, profile('ada', true)]);
      await bob.delete('/profiles/ada/follow');
      expect(await titles(bob, '/articles/feed')).toEqual(['', 0]);
    });
  });
}

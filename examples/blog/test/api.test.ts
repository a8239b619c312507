import { expect, it } from '@jest/globals';
import supertest from 'supertest';
import { checkDocument } from '../../../test/api/fixtures/openapi-check.js';
import { PUBLISHED, useBlog } from './blog.js';

const { app, client, register } = useBlog('sqlite');
const root = () => supertest(app().url!);

it('tells its name, versions and health, and keeps its metrics closed', async () => {
  expect((await root().get('/api').expect(200)).body.data).toEqual({ name: 'Postern blog', versions: ['v1'] });
  for (const path of ['/health', '/health/ready', '/docs']) await root().get(path).expect(200);
  await root().get('/metrics').expect(403);
});

it('shows posts with their tags, author and abilities, and filters and sorts them', async () => {
  const { http } = await register();
  const create = async (fields: object) => (await http.post('/posts').send({ ...PUBLISHED, ...fields })).body.data;
  const post = await create({ title: 'Beta', tags: ['z', 'listed'] });
  await create({ title: 'Alpha', tags: ['listed'] });
  await create({ title: 'Other' });
  expect(post).toMatchObject({
    tags: ['z', 'listed'],
    cover_url: null,
    published_at: '2020-01-01T00:00:00.000Z',
    can: { update: true, delete: true },
    links: { self: `/api/v1/posts/${post.id}` },
  });
  expect(post.author).toEqual({ id: post.author_id, name: expect.stringMatching(/^User/) });

  const { body } = await client().get(`/posts?author_id=${post.author_id}&tag=listed&sort=-published_at,title`);
  expect(body.data).toMatchObject([
    { title: 'Alpha' },
    { title: 'Beta', tags: ['z', 'listed'], can: { update: false } },
  ]);
  expect(body.meta).toMatchObject({ total: 2, page: 1, version: 'v1' });
});

it("lets a shared cache keep a guest's list, and never a user's", async () => {
  const { http } = await register();
  const [guest, user] = [await client().get('/posts'), await http.get('/posts')];
  expect(guest.headers['cache-control']).toMatch(/public.*s-maxage=10/);
  expect(user.headers['cache-control']).toMatch(/^private/);
});

it('leads from its deprecated route to the filter, and says when the route ends', async () => {
  expect((await client().get('/posts/by/3').expect(302)).headers).toMatchObject({
    location: '/api/v1/posts?author_id=3',
    deprecation: `@${Date.UTC(2026, 11, 1) / 1000}`,
    sunset: 'Wed, 01 Dec 2027 00:00:00 GMT',
  });
});

it('answers as its description says, with retries, tags and errors', async () => {
  const check = await checkDocument((await root().get('/openapi.json').expect(200)).body);
  const [author, other] = [(await register()).http, (await register()).http];
  const [posts, one] = ['/api/v1/posts', '/api/v1/posts/{post}'];
  const store = (fields = {}) =>
    author
      .post('/posts')
      .set('Idempotency-Key', 'first')
      .send({ ...PUBLISHED, tags: ['a'], ...fields });

  const created = await store();
  const path = `/posts/${created.body.data.id}`;
  check(posts, created, 201);
  expect((await store()).text).toBe(created.text);
  check(posts, await store({ title: 'Another' }), 422);
  check(posts, await author.post('/posts').send({ ...PUBLISHED, published_at: null }), 201);
  check(posts, await author.post('/posts').type('json').send('{'), 400);
  check(posts, await client().post('/posts'), 401);
  check(posts, await author.get('/posts?per_page=1'), 200);
  check(posts, await author.get('/posts?cursor='), 200);
  check(posts, await client().get('/posts?sort=body'), 422);

  const shown = await author.get(path);
  const tag = shown.headers.etag!;
  check(one, shown, 200);
  check(one, await author.get(path).set('If-None-Match', tag), 304);
  check(one, await client().get('/posts/999999'), 404);
  check(one, await other.put(path).send({}), 403);
  check(
    one,
    await author
      .put(path)
      .set('If-Match', tag)
      .send({ tags: ['b'] }),
    200,
  );
  check(one, await author.patch(path).set('If-Match', tag).send({}), 412);

  const comment = await other.post(`${path}/comments`).send({ body: 'Hi' });
  check(`${one}/comments`, comment, 201);
  check(`${one}/comments`, await client().get(`${path}/comments`), 200);
  check('/api/v1/comments/{comment}', await root().get(comment.body.data.links.self), 200);
  check(one, await author.delete(path), 204);

  shown.body.data.tags = [1];
  expect(() => check(one, shown, 200)).toThrow();
});

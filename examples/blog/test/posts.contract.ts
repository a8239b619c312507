import { describe, expect, it } from '@jest/globals';
import { QueueWorker } from 'postern/queue';
import { io } from 'socket.io-client';
import { PUBLISHED, type useBlog } from './blog.js';

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

export function postsContract({ app, client, mail, register }: ReturnType<typeof useBlog>) {
  const create = async (http, fields = {}) =>
    (
      await http
        .post('/posts')
        .send({ ...PUBLISHED, ...fields })
        .expect(201)
    ).body.data.id;

  describe('posts', () => {
    it.each([
      [{ title: 'ab' }, 'title'],
      [{ title: 'x'.repeat(151) }, 'title'],
      [{ body: 'too short' }, 'body'],
      [{ tags: ['a', 'b', 'c', 'd', 'e', 'f'] }, 'tags'],
      [{ tags: ['a', 'a'] }, 'tags'],
      [{ published_at: '2026-02-30' }, 'published_at'],
    ])('refuse %j', async (fields, name) => {
      const { body } = await (
        await register()
      ).http
        .post('/posts')
        .send({ ...PUBLISHED, ...fields })
        .expect(422);
      expect(Object.keys(body.error.details).map((path) => path.split('.')[0])).toEqual([name]);
    });

    it('are for anyone once published, and for their author alone until then', async () => {
      const [author, other] = [(await register()).http, (await register()).http];
      const published = await create(author);
      const drafts = [
        await create(author, { published_at: undefined }),
        await create(author, { published_at: '2999-01-01T00:00:00Z' }),
      ];
      const listed = async (http) =>
        (await http.get('/posts').expect(200)).body.data
          .map(({ id }) => id)
          .filter((id) => id >= published)
          .sort((a, b) => a - b);
      expect(await listed(author)).toEqual([published, ...drafts]);
      for (const http of [other, client()]) {
        expect(await listed(http)).toEqual([published]);
        await http.get(`/posts/${published}`).expect(200);
        for (const draft of drafts) await http.get(`/posts/${draft}`).expect(404);
      }
      await author.get(`/posts/${drafts[0]}`).expect(200);
    });

    it.each([
      ['put', 200],
      ['patch', 200],
      ['delete', 204],
    ])('take %s from their author alone', async (method, status) => {
      const [author, other] = [(await register()).http, (await register()).http];
      const path = `/posts/${await create(author, { tags: ['a'] })}`;
      await client()[method](path).expect(401);
      await other[method](path).send({ title: '' }).expect(403);
      for (const unknown of ['/posts/999999', '/posts/abc', '/posts/99999999999999999999'])
        await author[method](unknown).expect(404);
      await author[method](path)
        .send({ title: 'Changed', tags: ['b', 'a'] })
        .expect(status);
      const after = await author.get(path).expect(method === 'delete' ? 404 : 200);
      if (method !== 'delete') expect(after.body.data).toMatchObject({ title: 'Changed', body: PUBLISHED.body });
    });

    it('keep their author and title whatever the body says', async () => {
      const { http } = await register();
      const path = `/posts/${await create(http)}`;
      await http.patch(path).send({ title: null }).expect(422);
      await http.patch(path).send({ userId: 999, user_id: 999, id: 999 }).expect(200);
      expect((await http.patch(path).send({}).expect(200)).body.data.title).toBe('Hello');
    });

    it('take a cover image, judged by its content', async () => {
      const { http } = await register();
      const path = `/posts/${await create(http)}/cover`;
      await http.put(path).attach('cover', Buffer.from('<script></script>'), 'cover.png').expect(422);
      expect((await http.put(path).attach('cover', PNG, 'cover.txt').expect(200)).text).toMatch(/covers\/[\w-]+\.png/);
    });
  });

  describe('comments', () => {
    it("mail the post's author and reach the post's channel", async () => {
      const [author, reader] = [await register(), await register()];
      const id = await create(author.http);
      const socket = io(app().url, { transports: ['websocket'] });
      try {
        expect(await socket.emitWithAck('subscribe', `posts.${id}`)).toEqual({ success: true });
        const heard = new Promise((resolve) => socket.once('comment.created', resolve));
        await reader.http.post(`/posts/${id}/comments`).send({ body: 'Nice one' }).expect(201);
        expect(await heard).toMatchObject({ body: 'Nice one' });
      } finally {
        socket.close();
      }
      while (mail.sentTo(author.email).every(({ text }) => !text.includes('Nice one')))
        await (await app().make(QueueWorker)).drain();
      expect((await client().get(`/posts/${id}/comments`)).body.data).toMatchObject([{ body: 'Nice one' }]);
    });

    it("are edited by their author, deleted by the post's author too, and hidden with a draft", async () => {
      const [author, reader, other] = [(await register()).http, (await register()).http, (await register()).http];
      const post = `/posts/${await create(author)}`;
      const comment = `/comments/${(await reader.post(`${post}/comments`).send({ body: 'First' })).body.data.id}`;
      await author.patch(comment).send({ body: 'Forged' }).expect(403);
      await reader.patch(comment).send({ body: 'Edited' }).expect(200);
      await other.delete(comment).expect(403);
      await author.patch(post).send({ published_at: null }).expect(200);
      await other.get(comment).expect(404);
      await other.post(`${post}/comments`).send({ body: 'Late' }).expect(404);
      await author.delete(comment).expect(204);
    });
  });
}

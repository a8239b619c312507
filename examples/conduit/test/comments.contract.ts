import { describe, expect, it } from '@jest/globals';
import { BLANK, errors, INSTANT, profile, type Conduit } from './conduit.js';

export function commentsContract({ guest, publish, register }: Conduit) {
  async function discussion() {
    const [ada, bob] = [await register('ada'), await register('bob')];
    const url = `/articles/${(await publish(ada)).slug}/comments`;
    const say = async (client, body: string) =>
      (await client.post(url).send({ comment: { body } }).expect(201)).body.comment;
    return { ada, bob, url, say };
  }

  describe('comments', () => {
    it('are listed oldest first under their own article, as the viewer sees their authors', async () => {
      const { ada, bob, url, say } = await discussion();
      const [first, second] = [await say(bob, 'First'), await say(ada, 'Second')];
      expect(first).toEqual({
        id: expect.any(Number),
        body: 'First',
        createdAt: INSTANT,
        updatedAt: first.createdAt,
        author: profile('bob'),
      });
      await guest()
        .get(url)
        .expect(200, { comments: [first, second] });
      await ada.post('/profiles/bob/follow');
      await ada.get(url).expect(200, { comments: [{ ...first, author: profile('bob', true) }, second] });
      await ada.get(`/articles/${(await publish(ada)).slug}/comments`).expect(200, { comments: [] });
    });

    it('need a body', async () => {
      const { bob, url } = await discussion();
      for (const body of ['', ' ', null, undefined])
        await bob.post(url).send({ comment: { body } }).expect(422, errors('body', BLANK));
    });

    it('are deleted by their author alone, under their own article', async () => {
      const { ada, bob, url, say } = await discussion();
      const [first, second] = [await say(bob, 'First'), await say(bob, 'Second')];
      await ada.delete(`${url}/${first.id}`).expect(403, errors('comment', 'forbidden'));
      const elsewhere = `/articles/${(await publish(bob)).slug}/comments/${first.id}`;
      for (const path of [elsewhere, `${url}/99999`, `${url}/abc`])
        await bob.delete(path).expect(404, errors('comment', 'not found'));
      await bob.delete(`${url}/${first.id}`).expect(204, '');
      await guest()
        .get(url)
        .expect(200, { comments: [second] });
    });
  });
}

import { describe, expect, it } from '@jest/globals';
import supertest from 'supertest';
import { PASSWORD, PUBLISHED, type useBlog } from './blog.js';

const DRAFT = { ...PUBLISHED, published_at: null };

export function pagesContract(blog: ReturnType<typeof useBlog>) {
  const browser = () => supertest.agent(blog.kit().url).accept('text/html');

  /** A new user, with a client of the API and a browser that is logged in. */
  async function member({ verified = true } = {}) {
    const { email, http: api } = await blog.register();
    const web = browser();
    const token = async (path: string) => /name="_token" value="([^"]+)"/.exec((await web.get(path)).text)![1];
    const login = { _token: await token('/login'), email, password: PASSWORD };
    await web.post('/login').type('form').send(login).expect('Location', '/dashboard');
    if (verified) await web.get(/\/verify-email\S+/.exec(blog.mail.sentTo(email)[0].text!)![0]);
    const _token = await token('/dashboard');
    return {
      api,
      web,
      token,
      submit: (path: string, fields: object = {}) =>
        web
          .post(path)
          .type('form')
          .send({ _token, ...fields }),
      write: async (post: object) => `/posts/${(await api.post('/posts').send(post).expect(201)).body.data.id}`,
    };
  }

  describe('the pages', () => {
    it('list a draft for its author alone', async () => {
      const [author, stranger] = [await member(), await member()];
      const path = await author.write({ ...DRAFT, title: 'Unfinished' });
      expect((await author.web.get('/')).text).toMatch(/Unfinished.*Draft/);
      for (const other of [stranger.web, browser()]) {
        expect((await other.get('/').expect(200)).text).not.toContain('Unfinished');
        expect((await other.get(path).expect(404)).text).toContain('Page not found');
      }
      await stranger.submit(`${path}/comments`, { body: 'Hello' }).expect(404);
    });

    it('show edit and delete to the author alone, and refuse them to others', async () => {
      const [author, stranger] = [await member(), await member()];
      const path = await author.write(PUBLISHED);
      const offers = async (web) =>
        ((await web.get('/')).text + (await web.get(path)).text).match(new RegExp(`${path}/edit|>Delete<`, 'g'));
      expect(await offers(author.web)).toEqual([`${path}/edit`, `${path}/edit`, '>Delete<']);
      expect([await offers(stranger.web), await offers(browser())]).toEqual([null, null]);

      expect((await stranger.web.get(`${path}/edit`).expect(403)).text).toContain('Only its author can edit');
      await stranger.submit(path, { ...PUBLISHED, _method: 'PUT' }).expect(403);
      await stranger.submit(path, { _method: 'DELETE' }).expect(403);
      await author.submit(path, { _method: 'DELETE' }).expect('Location', '/');
      await author.web.get(path).expect(404);
    });

    it('take posts from a verified address only', async () => {
      const newcomer = await member({ verified: false });
      await newcomer.submit('/posts', PUBLISHED).expect('Location', '/verify-email');
      await browser().get('/posts/create').expect('Location', '/login');
    });

    it('keep the date of publication through an edit, and drop it with the tick', async () => {
      const author = await member();
      const path = await author.write({ ...PUBLISHED, tags: ['old'] });
      const edit = async (fields: object) => {
        await author.submit(path, { title: 'Edited', body: PUBLISHED.body, _method: 'PUT', ...fields });
        return (await author.api.get(path)).body.data;
      };
      expect(await edit({ published: '1', tags: 'b, a ,' })).toMatchObject({
        published_at: '2020-01-01T00:00:00.000Z',
        tags: ['b', 'a'],
      });
      expect(await edit({ tags: '' })).toMatchObject({ published_at: null, tags: [] });
    });

    it('keep what was typed when the cover is too large, unless another site typed it', async () => {
      const { web, token } = await member();
      const formAfter = async (_token: string) => {
        const fields = { _token, _form: 'post', title: 'Kept', body: PUBLISHED.body };
        await web.post('/posts').field(fields).attach('cover', Buffer.alloc(5_000_001), 'cover.png');
        return (await web.get('/posts/create')).text;
      };
      expect(await formAfter(await token('/posts/create'))).toMatch(/value="Kept".*twenty char.*larger than 5 MB/);
      expect(await formAfter('forged')).not.toContain('Kept');
    });

    it("let a comment's author and the post's author remove it", async () => {
      const [author, commenter, stranger] = [await member(), await member(), await member()];
      const path = await author.write(PUBLISHED);
      await commenter.submit(`${path}/comments`, { body: '<i>One</i>\r\ntwo' }).expect(302);
      const pages = await Promise.all([author, commenter, stranger].map(({ web }) => web.get(path)));
      const actions = pages.map(({ text }) => /action="(\/comments\/\d+)"/.exec(text)?.[1]);

      expect(pages[2].text).toContain('&lt;i&gt;One&lt;/i&gt;<br>two');
      expect(actions).toEqual([expect.any(String), actions[0], undefined]);
      await stranger.submit(actions[0]!, { _method: 'DELETE' }).expect(403);
      await author.submit(actions[0]!, { _method: 'DELETE' }).expect(303);
      expect((await author.web.get(path)).text).not.toContain('One');
    });

    it('show twelve posts at a time, and start no session for a guest', async () => {
      const author = await member();
      for (let count = 1; count <= 13; count++)
        await author.write({ ...PUBLISHED, title: `No. ${count}`, tags: ['a', 'b'] });
      const [first, second] = [await browser().get('/'), await browser().get('/?page=2')];
      expect(first.text.match(/No\. \d+/g)).toHaveLength(12);
      expect(first.text).toContain('href="?page=2"');
      expect(second.text.match(/No\. \d+/g)).toEqual(['No. 1']);
      expect(first.headers['set-cookie']).toBeUndefined();
      await browser().get('/?page=0').expect(422);
      expect((await browser().get('/nowhere').expect(404)).text).toContain('Page not found');
    });
  });
}

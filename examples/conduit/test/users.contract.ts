import { describe, expect, it } from '@jest/globals';
import { BLANK, errors, PASSWORD, profile, type Conduit } from './conduit.js';

const ADA = { username: 'ada', email: 'ada@example.com', password: PASSWORD };
const SHOWN = {
  username: 'ada',
  email: 'ada@example.com',
  bio: null,
  image: null,
  token: expect.stringMatching(/^[\w-]+\.[\w-]+\.[\w-]+$/),
};
const TAKEN = 'has already been taken';

export function usersContract({ guest, holding, register }: Conduit) {
  const signUp = (fields = {}) =>
    guest()
      .post('/users')
      .send({ user: { ...ADA, ...fields } });
  const login = (fields = {}) =>
    guest()
      .post('/users/login')
      .send({ user: { email: ADA.email, password: PASSWORD, ...fields } });

  describe('users', () => {
    it('register, log in and see themselves, with a token from either', async () => {
      for (const { body } of [await signUp({ id: 9, bio: 'unasked' }).expect(201), await login().expect(200)]) {
        expect(body).toEqual({ user: SHOWN });
        await holding(body.user.token).get('/user').expect(200, body);
      }
    });

    it('are told which field is blank or invalid', async () => {
      for (const value of ['', null, undefined]) {
        for (const field of Object.keys(ADA)) await signUp({ [field]: value }).expect(422, errors(field, BLANK));
        for (const field of ['email', 'password']) await login({ [field]: value }).expect(422, errors(field, BLANK));
      }
      await signUp({ username: '  ' }).expect(422, errors('username', BLANK));
      for (const [field, value] of [
        ['email', 'nobody'],
        ['password', 'seven77'],
        ['username', 5],
        ['username', 'a'.repeat(101)],
      ])
        await signUp({ [field]: value }).expect(422, errors(field as string, 'is invalid'));
      await guest().post('/users').send(ADA).expect(422, errors('user', BLANK));
      await guest().post('/users').expect(422, errors('user', BLANK));
      await guest().post('/users').send([]).expect(422, errors('user', BLANK));
      expect((await guest().post('/users').type('json').send('{').expect(400)).body.errors.request).toHaveLength(1);
    });

    it('get 409 for a taken name or address', async () => {
      await register('ada');
      await signUp({ email: 'other@example.com' }).expect(409, errors('username', TAKEN));
      await signUp({ username: 'other' }).expect(409, errors('email', TAKEN));
      await signUp().expect(409, { errors: { username: [TAKEN], email: [TAKEN] } });
      const bob = await register('bob');
      await bob
        .put('/user')
        .send({ user: { username: 'ada' } })
        .expect(409, errors('username', TAKEN));
      await bob
        .put('/user')
        .send({ user: { email: ADA.email } })
        .expect(409, errors('email', TAKEN));
      await bob
        .put('/user')
        .send({ user: { username: 'bob', email: 'bob@example.com' } })
        .expect(200);
    });

    it('get the same 409 when they race for a name', async () => {
      const responses = await Promise.all([1, 2, 3, 4].map((n) => signUp({ email: `${n}@example.com` })));
      const lost = responses.filter(({ status }) => status !== 201).map(({ status, body }) => [status, body]);
      expect(lost).toEqual(Array(3).fill([409, errors('username', TAKEN)]));
    });

    it('get one answer to wrong credentials', async () => {
      await register('ada');
      await login({ password: 'wrong' }).expect(401, errors('credentials', 'invalid'));
      await login({ email: 'nobody@example.com' }).expect(401, errors('credentials', 'invalid'));
    });

    it('need a token for everything but reading, before anything is looked up', async () => {
      const routes = {
        get: ['/user', '/articles/feed'],
        put: ['/user', '/articles/none'],
        post: ['/articles', '/articles/none/comments', '/articles/none/favorite', '/profiles/none/follow'],
        delete: ['/articles/none', '/articles/none/comments/1', '/articles/none/favorite', '/profiles/none/follow'],
      };
      for (const [method, paths] of Object.entries(routes))
        for (const path of paths) await guest()[method](path).expect(401, errors('token', 'is missing'));
      await holding('not.a.token').get('/user').expect(401, errors('token', 'is invalid'));
      await holding('not.a.token').get('/articles').expect(200);
    });

    it('change what they name and keep the rest, and an empty bio or image is null', async () => {
      const ada = await register('ada');
      const change = async (user: object, expected: object) => {
        const { body } = await ada.put('/user').send({ user }).expect(200);
        expect(body).toEqual({ user: { ...SHOWN, ...expected } });
        await ada.get('/user').expect(200, body);
      };
      const filled = { bio: 'Mathematician 🧮', image: 'https://example.com/ada.png' };
      for (const empty of ['', null]) {
        await change(filled, filled);
        await change({ bio: empty }, { image: filled.image });
        await change({ image: empty }, {});
      }
      const renamed = { username: 'lovelace', email: 'lovelace@example.com' };
      await change(renamed, renamed);
      await login({ email: renamed.email }).expect(200);
    });

    it('cannot blank a required field, or change nothing', async () => {
      const ada = await register('ada');
      for (const field of Object.keys(ADA))
        for (const value of ['', null])
          await ada
            .put('/user')
            .send({ user: { [field]: value } })
            .expect(422, errors(field, BLANK));
      await ada
        .put('/user')
        .send({ user: { password: 'seven77' } })
        .expect(422, errors('password', 'is invalid'));
      await ada.put('/user').send({ user: {} }).expect(422, errors('user', BLANK));
    });

    it('keep their token after a change of password', async () => {
      const ada = await register('ada');
      for (const password of ['eight888', 'p'.repeat(64)]) {
        await ada.put('/user').send({ user: { password } }).expect(200);
        await ada.get('/user').expect(200);
        await login({ password }).expect(200);
      }
      await login().expect(401);
    });
  });

  describe('profiles', () => {
    it('are followed and unfollowed, any number of times, by each user apart', async () => {
      const [ada, bob] = [await register('ada'), await register('bob')];
      const shown = (following: boolean) => ({ profile: profile('ada', following) });
      await bob.get('/profiles/ada').expect(200, shown(false));
      await Promise.all([1, 2].map(() => bob.post('/profiles/ada/follow').type('json').expect(200, shown(true))));
      await bob.get('/profiles/ada').expect(200, shown(true));
      await guest().get('/profiles/ada').expect(200, shown(false));
      await ada.get('/profiles/bob').expect(200, { profile: profile('bob') });
      await Promise.all([1, 2].map(() => bob.delete('/profiles/ada/follow').expect(200, shown(false))));
      await bob.get('/profiles/ada').expect(200, shown(false));
    });

    it('are 404 under any other name', async () => {
      const ada = await register('ada');
      const requests = [
        guest().get('/profiles/ADA'),
        ada.post('/profiles/none/follow'),
        ada.delete('/profiles/none/follow'),
      ];
      for (const request of requests) await request.expect(404, errors('profile', 'not found'));
    });
  });
}

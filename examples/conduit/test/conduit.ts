import { afterEach, beforeEach, expect } from '@jest/globals';
import { createTestApp, type TestApp } from 'postern/testing';
import { serverOf, type DatabaseKind } from '../../../test/support/services.js';
import { AppModule } from '../src/app.module.js';

export const PASSWORD = 'password123';
export const BLANK = "can't be blank";
export const INSTANT = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
export const DRAFT = { title: 'Gates and walls', description: 'A survey', body: 'Every wall needs a gate.' };

export const errors = (key: string, message: string) => ({ errors: { [key]: [message] } });
export const profile = (username: string, following = false) => ({ username, bio: null, image: null, following });

/** Serves Conduit on a fresh database for each test of the enclosing block. */
export function useConduit(kind: DatabaseKind) {
  let app: TestApp;
  beforeEach(async () => {
    app = await createTestApp(AppModule, { database: serverOf(kind), basePath: '/api' });
  });
  afterEach(() => app?.close());

  const guest = () => app.client();
  const holding = (token: string) => guest().set('Authorization', `Token ${token}`);
  return {
    app: () => app,
    guest,
    holding,
    /** A new user's client, which sends their real token. */
    async register(username: string) {
      const user = { username, email: `${username}@example.com`, password: PASSWORD };
      return holding((await guest().post('/users').send({ user }).expect(201)).body.user.token);
    },
    async publish(author, fields = {}) {
      return (
        await author
          .post('/articles')
          .send({ article: { ...DRAFT, ...fields } })
          .expect(201)
      ).body.article;
    },
  };
}

export type Conduit = ReturnType<typeof useConduit>;

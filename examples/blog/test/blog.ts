import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import { bootstrap, type Application } from 'postern';
import { Migrator } from 'postern/database';
import { FakeMail } from 'postern/mail';
import supertest from 'supertest';
import { createDatabase, type DatabaseKind } from '../../../test/support/services.js';
import { AppModule } from '../src/app.module.js';

export const PASSWORD = 'a long and unusual passphrase';
export const PUBLISHED = {
  title: 'Hello',
  body: 'A body of at least twenty characters.',
  published_at: '2020-01-01T00:00:00Z',
};

/** Serves the blog on a database of its own for the tests of the enclosing block. */
export function useBlog(kind: DatabaseKind) {
  const mail = new FakeMail();
  let app: Application;
  let cleanUp;
  let users = 0;

  beforeAll(async () => {
    const database = await createDatabase(kind);
    const files = mkdtempSync(join(tmpdir(), 'postern-'));
    cleanUp = () => database.drop().finally(() => rmSync(files, { recursive: true }));
    const env = { DATABASE_URL: database.url, STORAGE_PATH: files, REDIS_URL: undefined };
    app = await bootstrap(AppModule, { envFile: false, env, overrides: [mail.provider] });
    await (await app.make(Migrator)).run();
    await app.listen(0, '127.0.0.1');
  });
  afterAll(async () => {
    await app?.close();
    await cleanUp?.();
  });

  const client = (token?: string) => {
    const agent = supertest.agent(`${app.url}/api/v1`);
    return token ? agent.auth(token, { type: 'bearer' }) : agent;
  };

  return {
    mail,
    client,
    app: () => app,
    /** A new user, with a client that sends their token. */
    async register() {
      const email = `user${++users}@example.com`;
      const { body } = await client()
        .post('/auth/register')
        .send({ name: `User ${users}`, email, password: PASSWORD })
        .expect(201);
      return { email, tokens: body.data, http: client(body.data.access_token) };
    },
  };
}

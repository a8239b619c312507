import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import { FakeMail } from 'postern/mail';
import { createTestApp, type TestApp } from 'postern/testing';
import { serverOf, type DatabaseKind } from '../../../test/support/services.js';
import { AppModule } from '../src/app.module.js';

export const PASSWORD = 'a long and unusual passphrase';
export const PUBLISHED = {
  title: 'Hello',
  body: 'A body of at least twenty characters.',
  published_at: '2020-01-01T00:00:00Z',
};

/** Serves the blog on a database of its own for the tests of the enclosing block. */
export function useBlog(kind: DatabaseKind, env: Record<string, string> = {}) {
  const mail = new FakeMail();
  let app: TestApp;
  let files: string;
  let users = 0;

  beforeAll(async () => {
    files = mkdtempSync(join(tmpdir(), 'postern-'));
    app = await createTestApp(AppModule, {
      database: serverOf(kind),
      basePath: '/api/v1',
      env: { STORAGE_PATH: files, ...env },
      overrides: [mail.provider],
    });
  });
  afterAll(async () => {
    await app?.close();
    rmSync(files, { recursive: true });
  });

  const client = (token?: string) => (token ? app.client().auth(token, { type: 'bearer' }) : app.client());

  return {
    mail,
    client,
    app: () => app.application,
    /** For `actingAs` and the policy assertions. */
    kit: () => app,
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

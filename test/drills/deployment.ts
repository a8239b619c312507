import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import { bootstrap, type Application } from 'postern';
import { EmailVerification } from 'postern/accounts';
import { Database, Migrator } from 'postern/database';
import { Permissions } from 'postern/permissions';
import { AppModule } from '../../examples/blog/src/app.module.js';
import { User } from '../../examples/blog/src/users/user.entity.js';
import { Router } from '../../src/http/routing/router.js';
import { createDatabase, REDIS_URL, removeRedisKeys, uniqueName } from '../support/services.js';
import { buildBlog } from './blog-process.js';
import { bearer, Browser, must } from './client.js';
import { mailSink } from './mail-sink.js';

export const PASSWORD = 'a long and unusual passphrase';
export const POST = { title: 'Hello', body: 'A body of twenty characters.', published_at: '2020-01-01T00:00:00Z' };
/** The time-out of a drill, which may start several processes on a busy machine. */
export const LONG = 240_000;

export type Deployment = ReturnType<typeof useDeployment>;
export type Member = Awaited<ReturnType<Deployment['register']>>;

/** The blog in production mode for the tests of one file: on a SQLite file, or on PostgreSQL and Redis. */
export function useDeployment(kind: 'sqlite' | 'postgres') {
  const cleanUps: (() => unknown)[] = [];
  const env: Record<string, string> = {};
  let build: ReturnType<typeof buildBlog>;
  let mail: Awaited<ReturnType<typeof mailSink>>;
  /** Serves nothing and runs no jobs. It is the operator's view of the same data. */
  let operator: Application;
  let users = 0;

  beforeAll(async () => {
    const database = await createDatabase(kind);
    const files = mkdtempSync(join(tmpdir(), 'postern-'));
    mail = await mailSink();
    cleanUps.push(database.drop, mail.close, () => rmSync(files, { recursive: true }));
    Object.assign(env, {
      NODE_ENV: 'production',
      APP_KEY: randomBytes(32).toString('base64url'),
      APP_URL: 'http://127.0.0.1',
      PORT: '0',
      DATABASE_URL: database.url,
      STORAGE_PATH: files,
      MAIL_URL: mail.url,
      QUEUE_LEASE: '5s',
      LOG_LEVEL: 'error',
    });
    if (kind === 'postgres') {
      Object.assign(env, { REDIS_URL, REDIS_PREFIX: `${uniqueName()}:` });
      cleanUps.push(() => removeRedisKeys(env.REDIS_PREFIX));
    }
    build = buildBlog();
    cleanUps.push(build.remove);
    operator = await bootstrap(AppModule, { envFile: false, env: { REDIS_URL: undefined, ...env } });
    cleanUps.push(() => operator.close());
    await (await operator.make(Migrator)).run();
  }, LONG);

  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }, LONG);

  const connection = async () => (await operator.make(Database)).connection();

  return {
    env,
    connection,
    mail: () => mail,
    start: (overrides: Record<string, string> = {}, entry?: string) => build.start({ ...env, ...overrides }, entry),
    routes: async () => (await operator.make(Router)).routes,

    /** The values of one column that start with `prefix`. */
    async saved(table: string, column: string, prefix: string): Promise<string[]> {
      const sql = `SELECT ${column} AS value FROM ${table} WHERE ${column} LIKE '${prefix}%'`;
      return (await (await connection()).query(sql)).map(({ value }) => value).sort();
    },

    /** A new user with a verified address, a token and a published post. */
    async register(url: string, ...roles: string[]) {
      const email = `user${++users}@example.com`;
      const json = { name: 'Ada', email, password: PASSWORD };
      const tokens = (await must(url, 'POST /api/v1/auth/register', { json })).data;
      const user = await (await connection()).manager.findOneByOrFail(User, { email });
      await (await operator.make(EmailVerification)).markVerified(user);
      if (roles.length > 0) await (await operator.make(Permissions)).assignRole(user, roles);
      const headers = bearer(tokens.access_token);
      const post: number = (await must(url, 'POST /api/v1/posts', { headers, json: POST })).data.id;
      return { id: user.id, email, tokens, headers, post };
    },

    async signIn(url: string, email: string) {
      const browser = new Browser();
      await browser.visit(url, 'GET /login');
      await browser.visit(url, 'POST /login', { email, password: PASSWORD, remember: true });
      const { status } = await browser.visit(url, 'GET /dashboard');
      if (status !== 200) throw new Error(`The dashboard gave ${status} after signing in`);
      return browser;
    },
  };
}

import { afterAll, afterEach, beforeAll, expect, jest } from '@jest/globals';
import { TOTP } from 'otpauth';
import {
  Auth,
  AuthorizationModule,
  Body,
  Controller,
  Get,
  Guard,
  Guest,
  HttpCode,
  Post,
  redirect,
  type DynamicModule,
} from 'postern';
import { AccountsModule, ConfirmPassword, Verified, type AccountsOptions } from 'postern/accounts';
import { Database, DatabaseModule } from 'postern/database';
import { createTestApp, type TestApp } from 'postern/testing';
import { h } from 'postern/views';
import { Column, CreateDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { serverOf, type DatabaseKind } from '../support/services.js';

export const PASSWORD = 'a long and unusual passphrase';
export const NEW_PASSWORD = 'another rather odd passphrase';
export const APP_URL = 'https://app.example';

@Entity('users')
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 100 }) name!: string;
  @Column({ length: 254, unique: true }) email!: string;
  @Column({ select: false }) password!: string;
  @CreateDateColumn() createdAt!: Date;
}

@Controller('own')
@Guard('api', 'web')
class OwnController {
  constructor(private readonly auth: Auth) {}

  @Get('verified')
  @Verified()
  verified() {}

  @Get('sensitive')
  @ConfirmPassword()
  sensitive() {}

  @Post('api-login')
  @Guard('api', { optional: true })
  @HttpCode(200)
  apiLogin(@Body('email') email: string, @Body('password') password: string) {
    return this.auth.attemptOrFail({ email, password });
  }

  @Post('web-login')
  @Guest('web')
  async webLogin(@Body('email') email: string, @Body('password') password: string) {
    await this.auth.attemptOrFail({ email, password });
    return redirect('/');
  }
}

export function database(...entities) {
  return DatabaseModule.forRoot({ connections: { main: { type: 'better-sqlite3', database: ':memory:', entities } } });
}

/** Each page is its name and props as JSON, so that these tests do not depend on markup. */
const pages = new Proxy(
  {},
  {
    get: (_target, page) =>
      Object.assign(({ site: _site, ...props }) => h('pre', { unsafeHtml: JSON.stringify({ page, ...props }) }), {
        layout: false,
      }),
  },
);

export const propsOf = ({ text }) => JSON.parse(text.slice('<pre>'.length, -'</pre>'.length));
export const fieldsOf = ({ body }) => Object.keys(body.error.details);
export const statusesOf = async (requests) => (await Promise.all(requests)).map(({ status }) => status).sort();

/** Moves the clock on until the test ends. */
export function travel(milliseconds: number) {
  const then = Date.now() + milliseconds;
  jest.restoreAllMocks();
  const real = Date.now;
  const offset = then - real();
  jest.spyOn(Date, 'now').mockImplementation(() => real() + offset);
}

export const codeOf = (secret: string, steps = 0) =>
  new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 });

export async function until<T>(read: () => T | Promise<T>) {
  for (;;) {
    const value = await read();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

export type Site = ReturnType<typeof useSite>;

/** One application with every default, for the tests of the enclosing block. Each test makes its own users. */
export function useSite(
  kind: DatabaseKind,
  options: Partial<AccountsOptions> = {},
  more: Omit<DynamicModule, 'module'> = {},
) {
  let app: TestApp;
  let count = 0;
  beforeAll(async () => {
    app = await createTestApp(
      {
        imports: [
          database(User),
          AuthorizationModule.forRoot({ requireAccessRule: true }),
          AccountsModule.forRoot({ user: User, pages, api: { prefix: 'api' }, ...options }),
          ...(more.imports ?? []),
        ],
        controllers: [OwnController, ...(more.controllers ?? [])],
        providers: more.providers,
      },
      { database: serverOf(kind), fakes: ['mail'], env: { APP_URL } },
    );
  });
  afterEach(() => void jest.restoreAllMocks());
  afterAll(() => app?.close());

  const api = (token?: string) => {
    const client = app.client().set('Accept', 'application/json');
    return token ? client.auth(token, { type: 'bearer' }) : client;
  };
  const browser = () => app.client().set('Accept', 'text/html').type('form');
  const mailsTo = (email: string, subject: RegExp) =>
    app.fakes.mail.sentTo(email).filter((mail) => subject.test(mail.subject));
  const login = (email: string, password = PASSWORD) => api().post('/api/auth/login').send({ email, password });

  /** The path of the link in the `nth` such mail. */
  async function link(email: string, subject: RegExp, nth = 1) {
    const { text } = await until(() => mailsTo(email, subject)[nth - 1]);
    return /^https:\/\/app\.example(\/\S+)$/m.exec(text)![1];
  }

  return {
    app: () => app,
    api,
    browser,
    mailsTo,
    async expectMails(email: string, subject: RegExp, count: number) {
      await until(() => mailsTo(email, subject).length >= count);
      expect(mailsTo(email, subject)).toHaveLength(count);
    },
    link,
    login,
    newEmail: () => `user${++count}@example.com`,
    query: async (sql: string) => (await (await app.make(Database)).connection()).query(sql),
    users: async () => (await app.make(Database)).repository(User),

    async register({ email = `user${++count}@example.com`, verified = false, confirmed = false } = {}) {
      const { body: tokens } = await api()
        .post('/api/auth/register')
        .send({ name: 'Ada', email, password: PASSWORD })
        .expect(201);
      const http = api(tokens.access_token);
      if (verified)
        await api()
          .get(await link(email, /Verify/))
          .expect(200);
      if (confirmed) await http.post('/api/auth/confirm-password').send({ password: PASSWORD }).expect(204);
      return { email, tokens, http };
    },

    async signedIn(email: string, { remember = false, confirmed = false } = {}) {
      const client = browser();
      await client.post('/login').send({ email, password: PASSWORD, remember }).expect('Location', '/dashboard');
      if (confirmed) await client.post('/confirm-password').send({ password: PASSWORD }).expect(302);
      return client;
    },

    async resetToken(email: string, nth = 1) {
      await api().post('/api/auth/forgot-password').send({ email }).expect(200);
      return (await link(email, /Reset/, nth)).split('/').at(-1)!;
    },

    /** Sends a page's form as a browser does, and gives the props of the page that follows. */
    async submit(client, page: string, pick: (props) => { action: string; method: string }, fields = {}) {
      const props = propsOf(await client.get(page).expect(200));
      const { action, method } = pick(props);
      const override = method === 'POST' ? {} : { _method: method };
      const { headers } = await client.post(action).send({ ...fields, ...override, _token: props.csrfToken });
      return propsOf(await client.get(headers.location).expect(200));
    },
  };
}

/** A browser that was closed: it has kept its remember-me cookie and nothing else. */
export function reopened(site: Site, client) {
  const kept = [...client.cookies].filter(([name]) => name.includes('remember'));
  const next = site.browser();
  for (const [name, value] of kept) next.cookies.set(name, value);
  return next;
}

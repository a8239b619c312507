import { afterEach, describe, expect, it } from '@jest/globals';
import { AuthModule, Controller, EventBus, Get, Injectable, jwtGuard, Module } from 'postern';
import {
  AccountMailer,
  AccountsModule,
  CreateUser,
  normalizeEmail,
  PasswordPolicy,
  ResetPasswordMail,
  UserRegistered,
  Verified,
} from 'postern/accounts';
import { Database, entityUsers } from 'postern/database';
import { MailModule } from 'postern/mail';
import { PermissionsModule } from 'postern/permissions';
import { databaseQueue, QueueModule, QueueWorker } from 'postern/queue';
import { createTestApp, type TestApp } from 'postern/testing';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Router } from '../../src/http/routing/router.js';
import { captureLogs, latch } from '../support/app.js';
import { APP_URL, codeOf, database, fieldsOf, PASSWORD, until, User } from './site.js';

const open: TestApp[] = [];
afterEach(async () => {
  for (const app of open.splice(0)) await app.close();
});

async function start(options, { imports = [], entities = [User], accounts = undefined, ...more } = {}, kit = {}) {
  accounts ??= AccountsModule.forRoot({ user: entities[0], ...options });
  const metadata = { imports: [database(...entities), accounts, ...imports], ...more };
  const app = await createTestApp(metadata, { database: 'sqlite', fakes: ['mail'], env: { APP_URL }, ...kit });
  open.push(app);
  const post = (path, fields) => app.client().post(path).send(fields);
  return {
    app,
    post,
    signUp: (fields = {}) =>
      post('/auth/register', { name: 'Ada', email: 'ada@example.com', password: PASSWORD, ...fields }),
    as: ({ body }) => app.client().auth(body.access_token, { type: 'bearer' }),
    paths: async () => (await app.make(Router)).routes.map(({ path }) => path),
  };
}

describe('AccountsModule', () => {
  it('needs nothing but a database and a user to serve its own pages and the API', async () => {
    const { app, signUp, as } = await start({});
    expect((await app.client().get('/login').expect(200)).text).toContain('name="password"');
    const http = as(await signUp().expect(201));
    await http.post('/me/teams').send({ name: 'Engines' }).expect(201);
  });

  it('has no page and no cookie with `web: false`, also through forRootAsync', async () => {
    const accounts = AccountsModule.forRootAsync({ web: false, useFactory: async () => ({ user: User }) });
    const { app, signUp, post, paths } = await start({}, { accounts });
    expect((await paths()).filter((path) => !/^\/(auth|me)\b/.test(path))).toEqual([]);
    await signUp().expect(201);
    await post('/auth/forgot-password', { email: 'ada@example.com' }).expect(200);
    const [verify, reset] = await until(() => app.fakes.mail.sent.length === 2 && app.fakes.mail.sent);
    await app
      .client()
      .get(/\/auth\/verify-email\/\S+/.exec(verify.text)![0])
      .expect(200, { verified: true });
    expect(reset.text).toContain(`${APP_URL}/reset-password/`);
  });

  it('has no routes for a feature that is off', async () => {
    const names =
      'registration passwordReset emailVerification dashboard profile deleteAccount twoFactor sessions tokens teams';
    const features = Object.fromEntries(names.split(' ').map((name) => [name, false]));
    const { app, paths } = await start({ features, api: false, web: { prefix: 'account' } });
    expect([...new Set(await paths())].filter((path) => !path.endsWith('.css')).sort()).toEqual([
      '/account/confirm-password',
      '/account/login',
      '/account/logout',
    ]);
    expect((await app.client().get('/account/login').expect(200)).text).not.toMatch(/register|forgot-password/);
  });

  it('uses the modules that the application configures, and the features that they allow', async () => {
    const imports = [
      AuthModule.forRoot({ guards: { mobile: jwtGuard({ users: entityUsers(User), refresh: false }) } }),
      PermissionsModule.forRoot(),
      MailModule.forRoot({ from: 'hello@app.example' }),
    ];
    const { app, signUp, post, paths } = await start({ web: false, api: { guard: 'mobile' } }, { imports });
    await signUp().expect(201);
    expect((await until(() => app.fakes.mail.sent[0])).from.email).toBe('hello@app.example');
    expect((await paths()).join()).not.toMatch(/tokens|teams/);
    await post('/auth/refresh', { refresh_token: 'x' }).expect(404);
  });

  it("lets any of the application's modules replace an action", async () => {
    @Injectable()
    class Shouting extends CreateUser {
      override handle(input) {
        return super.handle({ ...input, name: input.name.toUpperCase() });
      }
    }
    const policy = { problem: async (password) => (password.includes('postern') ? 'Not our name.' : undefined) };
    @Module({ providers: [{ provide: PasswordPolicy, useValue: policy }] })
    class RulesModule {}
    const more = { imports: [RulesModule], providers: [{ provide: CreateUser, useClass: Shouting }] };
    const { app, signUp, as } = await start({}, more);
    const registered = [];
    (await app.make(EventBus)).on(UserRegistered, ({ user }) => registered.push(user));
    expect((await signUp({ password: 'postern rules' })).body.error.details).toEqual({ password: ['Not our name.'] });
    expect((await as(await signUp()).get('/me')).body.name).toBe('ADA');
    expect(registered).toMatchObject([{ name: 'ADA' }]);
  });

  it('takes its limits, password rules and token abilities from the options', async () => {
    const { signUp, post, as } = await start({
      limits: { register: { limit: 2, window: '1h' }, login: { limit: 2, window: '1h' } },
      passwords: { refuseCommon: false, minLength: 10 },
      tokenAbilities: ['read'],
    });
    await signUp({ password: 'password1' }).expect(422);
    const http = as(await signUp({ password: 'password123' }).expect(201));
    await signUp({ email: 'bob@example.com' }).expect(429);
    for (const [name, status] of Object.entries({ a: 401, b: 401, c: 429 }))
      await post('/auth/login', { email: `${name}@example.com`, password: 'guess' }).expect(status);
    await http.post('/auth/confirm-password').send({ password: 'password123' });
    for (const abilities of [undefined, [], ['*']])
      expect(fieldsOf(await http.post('/me/tokens').send({ name: 'CI', abilities }))).toEqual(['abilities']);
    await http
      .post('/me/tokens')
      .send({ name: 'CI', abilities: ['read'] })
      .expect(201);
  });

  it('works with a UUID key, no name, other property names and a column for verification', async () => {
    @Entity()
    class Customer {
      @PrimaryGeneratedColumn('uuid') key!: string;
      @Column({ unique: true }) address!: string;
      @Column() passwordHash!: string;
      @Column({ type: Date, nullable: true }) emailVerifiedAt!: Date | null;
    }
    const { app, signUp, post, as } = await start({ fields: { email: 'address' } }, { entities: [Customer] });
    const http = as(await signUp({ name: undefined }).expect(201));
    await app.client().get(/\/verify-email\/\S+/.exec((await until(() => app.fakes.mail.sent[0])).text)![0]);
    expect((await http.get('/me')).body.emailVerifiedAt).not.toBeNull();
    const { body } = await http.patch('/me').send({ email: 'new@example.com', current_password: PASSWORD });
    expect(body).toEqual({ key: expect.any(String), address: 'new@example.com', emailVerifiedAt: null });
    await post('/auth/login', { email: 'NEW@example.com', password: PASSWORD }).expect(200);
  });

  it('gives a new user nothing of an earlier one with the same id, where no creation time tells them apart', async () => {
    @Entity('people')
    class Person {
      @PrimaryGeneratedColumn() id!: number;
      @Column({ unique: true }) email!: string;
      @Column() password!: string;
    }
    const { app, signUp, post, as } = await start({}, { entities: [Person] });
    const http = as(await signUp());
    await http.post('/me/teams').send({ name: 'Engines' }).expect(201);
    await http.post('/auth/confirm-password').send({ password: PASSWORD });
    const { secret } = (await http.post('/me/two-factor')).body;
    await http
      .post('/me/two-factor/confirm')
      .send({ code: codeOf(secret) })
      .expect(200);
    const source = await (await app.make(Database)).connection();
    for (const table of ['people', "sqlite_sequence WHERE name = 'people'"]) await source.query(`DELETE FROM ${table}`);
    await signUp({ email: 'bob@example.com' }).expect(201);
    const bob = as(await post('/auth/login', { email: 'bob@example.com', password: PASSWORD }).expect(200));
    expect((await bob.get('/me')).body.id).toBe(1);
    await bob.get('/me/teams').expect(200, []);
    await http.get('/me').expect(401);
  });

  it('queues mail, links to a front end and leads to another home when told to', async () => {
    const links = { resetPassword: (token) => `https://spa.example/reset#${token}` };
    const imports = [QueueModule.forRoot({ driver: databaseQueue() })];
    const { app, signUp, post } = await start({ queueMail: true, links, home: '/start' }, { imports });
    await signUp().expect(201);
    await post('/auth/forgot-password', { email: 'ada@example.com' }).expect(200);
    app.fakes.mail.assertNothingSent();
    const worker = await app.make(QueueWorker);
    await until(async () => (await worker.drain(), app.fakes.mail.sent.length === 2));
    app.fakes.mail.assertSent(ResetPasswordMail, ({ text }) => text.includes('https://spa.example/reset#'));
    await app
      .client()
      .post('/login')
      .type('form')
      .send({ email: 'ada@example.com', password: PASSWORD })
      .expect('Location', '/start');
  });

  it('does not mail one address without end for sign-ups that are deleted again', async () => {
    const { entries, logging } = captureLogs();
    const { app, signUp, as } = await start({ limits: { mail: { limit: 1, window: '1h' } } }, {}, { logging });
    const http = as(await signUp());
    await until(() => app.fakes.mail.sent.length);
    await http.delete('/me').send({ password: PASSWORD }).expect(204);
    await signUp().expect(201);
    await until(() => entries.some(({ err }) => err?.code === 'E_TOO_MANY_REQUESTS'));
    expect(app.fakes.mail.sent).toHaveLength(1);
  });

  it('answers as usual while mail hangs or fails, and logs no token', async () => {
    const [{ entries, logging }, hanging, links] = [captureLogs(), latch(), []];
    const send = async ({ url }) => {
      links.push(url);
      await hanging.opened;
      throw new Error('The mail server is down');
    };
    const providers = [{ provide: AccountMailer, useValue: { send } }];
    const { app, signUp, post } = await start({}, { providers }, { logging });
    await signUp().expect(201);
    const ask = async (email) => (await post('/auth/forgot-password', { email }).expect(200)).text;
    expect(await ask('ada@example.com')).toBe(await ask('nobody@example.com'));
    const { pathname } = new URL(await until(() => links[1]));
    hanging.open();
    await app.client().get(pathname).expect(200);
    await until(() => entries.filter(({ level, err }) => level && err).length === 2);
    expect(JSON.stringify(entries)).not.toContain(pathname.split('/').at(-1));
  });

  @Controller()
  class Unguarded {
    @Get('open')
    @Verified()
    open() {}
  }
  const apiOnly = () => [AuthModule.forRoot({ guards: { api: jwtGuard({ users: entityUsers(User) }) } })];

  it.each([
    [/sessionGuard\(\) named 'web'/, {}, { imports: apiOnly() }],
    [/personalTokenGuard/, { web: false, features: { tokens: true } }, { imports: apiOnly() }],
    [/`teams: true`/, { features: { teams: true } }, { imports: [PermissionsModule.forRoot()] }],
    [/features.twofactor/, { features: { twofactor: false } }, {}],
    [/limits.register/, { limits: { register: { limit: -1, window: '1m' } } }, {}],
    [/at least 8/, { passwords: { minLength: 4 } }, {}],
    [/Unguarded.open needs a user/, {}, { controllers: [Unguarded] }],
  ])('stops the boot with %s', async (message, options, more) => {
    await expect(start(options, more)).rejects.toThrow(message);
  });

  it('says so when the email is not unique', async () => {
    @Entity()
    class Loose {
      @PrimaryGeneratedColumn() id!: number;
      @Column() email!: string;
      @Column() password!: string;
    }
    const { app } = await start({}, { entities: [Loose] });
    await expect(app.make(CreateUser)).rejects.toThrow(/Loose.email is not unique/);
  });
});

it.each([
  ['ΟΔΟΣ@example.com', 'οδοσ@example.com'],
  ['\u00a0Ada+Tag@Example.COM\n', 'ada+tag@example.com'],
  ['ada@example.com/path', undefined],
  ['ada@localhost', undefined],
  ['"ada"@example.com', undefined],
  ['a\u200bda@example.com', undefined],
  [`${'a'.repeat(65)}@example.com`, undefined],
])('normalizes %j to %j', (typed, normal) => {
  expect(normalizeEmail(typed)).toBe(normal);
});

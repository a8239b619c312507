import { describe, expect, it } from '@jest/globals';
import { Strategy } from 'passport-http-bearer';
import { Auth, AuthModule, Body, Controller, CurrentUser, Get, Guard, jwtGuard, passportGuard, Post } from 'postern';
import { redirect, TokenCan } from 'postern';
import { DatabaseModule, personalTokenGuard } from 'postern/database';
import { Cookies, Session, sessionGuard, SessionModule, Web } from 'postern/session';
import supertest from 'supertest';
import { Members, PASSWORD } from '../auth/fixtures.js';
import { serve } from '../support/app.js';
import { testApp } from './setup.js';

const GUARDS = ['api', 'web', 'tokens', 'passport', 'custom'];

const whoControllers = GUARDS.map((guard) => {
  @Controller(guard)
  @Guard(guard)
  class WhoController {
    constructor(private readonly auth: Auth) {}

    @Get() show(@CurrentUser() user: object) {
      return user;
    }
    @Post() @TokenCan('write') store(@CurrentUser() user: object) {
      return user;
    }
    @Post('logout') logout() {
      return this.auth.logout();
    }
  }
  return WhoController;
});

@Controller()
@Web()
class PageController {
  constructor(
    private readonly auth: Auth,
    private readonly session: Session,
    private readonly cookies: Cookies,
  ) {}

  @Post('login') async login(@Body() credentials: Record<string, string>) {
    await this.auth.attemptOrFail(credentials);
    return redirect('/web');
  }
  @Post('values') put(@Body() { key }: Record<string, string>) {
    this.session.put(key, true);
  }
  @Get('values') values() {
    return this.session.all();
  }
  @Get('theme') theme() {
    this.cookies.set('theme', 'dark');
  }
  @Get('no-theme') noTheme() {
    this.cookies.forget('theme');
  }
}

function site(members = new Members()) {
  const guards = {
    api: jwtGuard({ users: members }),
    web: sessionGuard({ users: members }),
    tokens: personalTokenGuard({ users: members }),
    passport: passportGuard(new Strategy((_token, done) => done(null, false))),
    custom: () => ({ identify: () => null }),
  };
  const database = DatabaseModule.forRoot({ connections: { main: { type: 'better-sqlite3', database: ':memory:' } } });
  return {
    imports: [database, AuthModule.forRoot({ guards }), SessionModule.forRoot()],
    controllers: [...whoControllers, PageController],
  };
}

async function start(options = {}) {
  const members = new Members();
  return { app: await testApp(site(members), options), members, ada: members.ada, bob: members.bob };
}

describe('actingAs', () => {
  it.each(GUARDS)('signs in on the %s guard and on no other', async (guard) => {
    const { app, ada } = await start();
    const client = app.actingAs(ada, guard).accept('json');
    expect((await client.post(`/${guard}`).expect(201)).body.id).toBe(1);
    for (const other of GUARDS) await client.get(`/${other}`).expect(other === guard ? 200 : 401);
    await app.client().get(`/${guard}`).accept('json').expect(401);
  });

  it('lets two users act at once, on the default guard', async () => {
    const { app, ada, bob } = await start();
    const clients = [app.actingAs(ada), app.actingAs(bob)];
    const responses = await Promise.all([0, 1, 0, 1, 1, 0].map((index) => clients[index].get('/api')));
    expect(responses.map(({ body }) => body.id)).toEqual([1, 2, 1, 2, 2, 1]);
  });

  it('gives one client a user on each guard', async () => {
    const { app, ada, bob } = await start();
    const client = app.actingAs(ada).actingAs(bob, 'web');
    expect([(await client.get('/api')).body.id, (await client.get('/web')).body.id]).toEqual([1, 2]);
  });

  it('limits a user to the given abilities', async () => {
    const { app, ada } = await start();
    await app
      .actingAs(ada, 'tokens', { abilities: ['read'] })
      .post('/tokens')
      .expect(403);
    await app
      .actingAs(ada, 'tokens', { abilities: ['write'] })
      .post('/tokens')
      .expect(201);
  });

  it('loads the user afresh, and makes a guest of an inactive one', async () => {
    const { app, ada, members } = await start();
    const client = app.actingAs({ ...ada });
    ada.role = 'owner';
    expect((await client.get('/api')).body.role).toBe('owner');
    ada.disabled = true;
    await client.get('/api').expect(401);
    await app.actingAs(members.ada).get('/api').expect(401);
  });

  it.each(GUARDS)('ends with a logout on the %s guard', async (guard) => {
    const { app, ada } = await start();
    const [client, other] = [app.actingAs(ada, guard).accept('json'), app.actingAs(ada, guard)];
    await client.post(`/${guard}/logout`).expect(201);
    await client.get(`/${guard}`).expect(401);
    await other.get(`/${guard}`).expect(200);
  });

  it('ends with a logout everywhere, after which the client can really sign in', async () => {
    const { app, ada } = await start();
    const client = app.actingAs(ada, 'web').accept('json');
    await client.get('/web').expect(200);
    await (await app.make(Auth)).logoutEverywhere(ada);
    await client.get('/web').expect(401);
    await client.post('/login').send({ email: 'bob@example.com', password: PASSWORD });
    expect((await client.get('/web')).body.id).toBe(2);
  });

  it('names a wrong guard, an id, a promise and an unsaved user', async () => {
    const { app, ada } = await start();
    expect(() => app.actingAs(ada, 'wep')).toThrow(/E_UNKNOWN_GUARD.*web/);
    expect(() => app.actingAs(1 as never)).toThrow('E_INVALID_USER');
    expect(() => app.actingAs(Promise.resolve(ada))).toThrow('E_INVALID_USER');
    await expect(app.actingAs({ email: 'new@example.com' }).get('/api')).rejects.toThrow('E_INVALID_USER');
    const bare = await testApp({});
    expect(() => bare.actingAs(ada)).toThrow(/AuthModule/);
  });

  it('counts in the application that made the client alone', async () => {
    const { app, ada } = await start();
    const credentials = app.actingAs(ada).credentials();
    await supertest(app.url).get('/api').set(credentials).expect(200);
    await supertest(app.url).get('/api').set(Object.keys(credentials)[0], '1').expect(401);
    await (await start()).app.client().get('/api').set(credentials).expect(401);
    await (await serve(site())).http.get('/api').set(credentials).expect(401);
    expect(app.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  });
});

describe('a client', () => {
  const login = { email: 'ada@example.com', password: PASSWORD };

  it.each(['test', 'production'])('keeps its session and token through login and logout in %s', async (NODE_ENV) => {
    const { app } = await start({ env: { NODE_ENV, APP_KEY: 'k'.repeat(32), LOG_LEVEL: 'silent' } });
    const client = app.client();
    for (let round = 0; round < 2; round++) {
      expect((await client.post('/login').type('form').send(login).redirects(1).expect(200)).body.id).toBe(1);
      await client.post('/web').expect(201);
      await app.client().get('/web').accept('json').expect(401);
      await client.post('/web/logout').expect(201);
      await client.get('/web').accept('json').expect(401);
    }
  });

  it('shares one session among parallel first requests', async () => {
    const client = (await start()).app.client();
    await Promise.all(['a', 'b', 'c'].map((key) => client.post('/values').send({ key }).expect(201)));
    expect((await client.get('/values')).body).toEqual({ a: true, b: true, c: true });
  });

  it('is refused without a token, with a wrong one, and with that of another session', async () => {
    const { app, ada } = await start();
    const [client, other] = [app.actingAs(ada, 'web').accept('json'), app.client()];
    await client.post('/web').expect(201);
    await other.post('/values').send({ key: 'a' });
    await client.post('/web').send({ _token: 'wrong' }).expect(419);
    await client.post('/web').type('form').send('_token=wrong').expect(419);
    await client.post('/web').set('X-XSRF-TOKEN', other.cookies.get('XSRF-TOKEN')!).expect(419);
    await client.post('/web').set('X-XSRF-TOKEN', client.cookies.get('XSRF-TOKEN')!).expect(201);
    await client.withoutCsrf().post('/web').expect(419);
  });

  it('sends the token with an upload', async () => {
    const { app, ada } = await start();
    await app.actingAs(ada, 'web').post('/web').attach('file', Buffer.from('text'), 'a.txt').expect(201);
  });

  it('forgets a cookie that the server ends', async () => {
    const client = (await start()).app.client();
    await client.get('/theme');
    expect(client.cookies.has('theme')).toBe(true);
    await client.get('/no-theme');
    expect(client.cookies.has('theme')).toBe(false);
  });

  it('puts the base path first', async () => {
    const { app, ada } = await start({ basePath: 'v1/', http: { prefix: 'v1' } });
    await app.actingAs(ada).get('/api').expect(200);
  });
});

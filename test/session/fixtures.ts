import { afterEach, jest } from '@jest/globals';
import { Auth, AuthModule, Body, Controller, CurrentUser, Get, Guard, Guest, jwtGuard, memoryState } from 'postern';
import { Param, Post, Query, type BootstrapOptions, type StateStore } from 'postern';
import { redirectIntended, Session, sessionGuard, SessionModule, Web } from 'postern/session';
import type { SessionGuardOptions, SessionOptions } from 'postern/session';
import { ViewsModule } from 'postern/views';
import supertest from 'supertest';
import { hashing, Members, PASSWORD, SECRET } from '../auth/fixtures.js';
import { latch, serve, type Metadata } from '../support/app.js';

export const APP_KEY = 'an-application-key-of-enough-length-0';
export const JSON_CLIENT = { Accept: 'application/json' };

afterEach(() => void jest.restoreAllMocks());

/** Moves the clock on. */
export function advance(minutes: number) {
  const now = Date.now() + minutes * 60_000;
  jest.spyOn(Date, 'now').mockReturnValue(now);
}

/** A client that keeps cookies and asks for HTML. */
export class Browser {
  constructor(
    public url: string,
    readonly cookies = new Map<string, string>(),
  ) {}

  /** The same cookies in other hands. */
  copy(url = this.url) {
    return new Browser(url, new Map(this.cookies));
  }

  get cookieHeader() {
    return [...this.cookies].map((pair) => pair.join('=')).join('; ');
  }

  request(method: 'get' | 'post' | 'put' | 'patch' | 'delete', path: string) {
    const client = supertest(this.url);
    return client[method](path)
      .set({ Accept: 'text/html,*/*;q=0.8', Cookie: this.cookieHeader })
      .on('response', (response) => {
        for (const line of cookiesOf(response)) {
          const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!;
          if (line.includes('Max-Age=0')) this.cookies.delete(name);
          else this.cookies.set(name, value);
        }
      });
  }

  get(path: string) {
    return this.request('get', path);
  }

  /** A form with no token but what `fields` has. */
  post(path: string, fields: object = {}) {
    return this.request('post', path).type('form').send(fields);
  }

  async token() {
    return (await this.get('/token')).text;
  }

  async submit(path: string, fields: object = {}) {
    return this.post(path, { _token: await this.token(), ...fields });
  }

  login(fields: object = {}, path = '/login') {
    return this.submit(path, { email: 'ada@example.com', password: PASSWORD, ...fields });
  }

  /** The id of the signed-in user, or null. */
  async who(path = '/me') {
    return (await this.get(path).set(JSON_CLIENT)).body.id ?? null;
  }

  async values() {
    return (await this.get('/values')).body;
  }
}

export const cookiesOf = (response): string[] => response.headers['set-cookie'] ?? [];

/** Holds `/slow` requests until the test lets them go. */
export class Pause {
  readonly entered = latch();
  readonly released = latch();
}

@Controller()
@Web()
class SessionController {
  constructor(
    private readonly session: Session,
    private readonly pause: Pause,
  ) {}

  @Get('untouched') untouched() {
    return 'ok';
  }
  @Get('token') token() {
    return this.session.csrfToken();
  }
  @Get('values') values() {
    return this.session.all();
  }
  @Get('put/:key') put(@Param('key') key: string) {
    this.session.put(key, true);
  }
  @Get('slow') async slow(@Query('renew') renew?: string) {
    await this.session.all();
    this.pause.entered.open();
    await this.pause.released.opened;
    this.session.put('slow', true);
    if (renew) this.session.regenerate();
  }
  @Post('echo') echo(@Body() body: Record<string, unknown>) {
    return body;
  }
}

@Controller()
class LoginController {
  constructor(private readonly auth: Auth) {}

  @Post('login') @Guest('web') async login(@Body() { remember, ...credentials }: Record<string, string>) {
    await this.auth.attemptOrFail(credentials, { remember: remember === 'on' });
    return redirectIntended('/home');
  }
  @Post('logout') @Guard('web') logout() {
    return this.auth.logout();
  }
  @Get('me') @Guard('web') me(@CurrentUser('id') id: number) {
    return { id };
  }
  @Post('admin/login') @Guest('admin') async adminLogin(@Body() credentials: Record<string, string>) {
    await this.auth.attemptOrFail(credentials);
    return redirectIntended('/admin');
  }
  @Get('admin/me') @Guard('admin') admin(@CurrentUser('id') id: number) {
    return { id };
  }
}

export interface Setup extends Metadata {
  session?: SessionOptions;
  guard?: Partial<SessionGuardOptions>;
}

/** Serves the controllers above behind the guards api (the default), web and admin. */
export async function serveWeb({ session, guard, ...metadata }: Setup = {}, options: BootstrapOptions = {}) {
  const members = new Members();
  const guards = {
    api: jwtGuard({ users: members, secret: SECRET }),
    web: sessionGuard({ users: members, ...guard }),
    admin: sessionGuard({ users: new Members('admins'), loginRoute: '/admin/login' }),
  };
  const imports = [AuthModule.forRoot({ hashing, guards }), SessionModule.forRoot(session), ViewsModule.forRoot()];
  const served = await serve(
    {
      imports: [...imports, ...(metadata.imports ?? [])],
      controllers: [SessionController, LoginController, ...(metadata.controllers ?? [])],
      providers: [Pause, ...(metadata.providers ?? [])],
    },
    { logging: { level: 'silent' }, ...options, env: { APP_KEY, ...options.env } },
  );
  const { app, url } = served;
  const signedIn = async (fields?: object) => {
    const browser = new Browser(url);
    await browser.login(fields);
    return browser;
  };
  return { ...served, members, signedIn, browser: new Browser(url), auth: await app.make(Auth) };
}

/** A store for sessions alone, which records each call and can be made to wait or fail. */
export async function watchedStore() {
  const inner = await memoryState()(undefined as never);
  const watch = { calls: [] as unknown[][], before: (_method: string): unknown => undefined };
  const store = new Proxy({} as StateStore, {
    get: (_target, method: string) =>
      inner[method] &&
      (async (...values: unknown[]) => {
        watch.calls.push([method, ...values]);
        await watch.before(method);
        return inner[method](...values);
      }),
  });
  return { watch, inner, session: { store: () => store } };
}

import { describe, expect, it } from '@jest/globals';
import { IsEmail, IsString } from 'class-validator';
import { Body, Controller, ForbiddenException, Gate, Get, Guard, Policy, Post, Query } from 'postern';
import { back, Session, Web, type WebProps } from 'postern/session';
import { h, html, react, view, vue } from 'postern/views';
import { VIEW_ENGINE } from '../../src/views/view-engine.js';
import { cookiesOf, JSON_CLIENT, serveWeb, watchedStore } from './fixtures.js';

class Signup {
  @IsEmail() email!: string;
  @IsString() password!: string;
}

class Note {
  constructor(
    readonly id: number,
    readonly ownerId: number,
    readonly draft = 'private words',
  ) {}
}

@Policy(Note)
class NotePolicy {
  async update(user, note: Note) {
    return note.ownerId === user.id && note.draft !== undefined;
  }
  readableFields() {
    return ['id'];
  }
}

const Form = ({ csrfToken, errors, old, flash }: WebProps) =>
  h('form', null, h('input', { value: csrfToken }), h('pre', null, JSON.stringify({ errors, old, flash })));
const Who = ({ auth }: WebProps<{ email: string }>) => h('p', null, `${auth.check} ${auth.guard} ${auth.user?.email}`);
const Notes = ({ notes, can }: WebProps & { notes: Note[] }) =>
  h(
    'p',
    null,
    notes.map((note) => `${note.id}:${note.draft}:${can('update', note) && can('publish') ? 'edit' : 'read'} `),
    String(can('unsettled', {})),
  );

@Controller()
class Pages {
  constructor(private readonly session: Session) {}

  @Get('form') @Web() form() {
    return view(Form);
  }
  @Post('form') @Web() store(@Body() _input: Signup) {
    this.session.flash('status', 'Saved');
    return back();
  }
  @Get('back') @Web() back() {
    return back('/fallback');
  }
  @Get('search') @Web() search(@Query() _input: Signup) {}
  @Get('who') @Web() who() {
    return view(Who);
  }
  @Get('outside/who') outsideWho() {
    return view(Who);
  }
  @Get('outside/form') outsideForm() {
    return view(Form);
  }
  @Get('notes') @Guard('web', { optional: true }) notes() {
    return view(Notes, { notes: [new Note(1, 1), new Note(2, 2)] });
  }
  @Get('fail') @Web() fail(@Query('message') message?: string) {
    throw message ? new ForbiddenException(message) : new Error('The password is hunter2');
  }
}

const site = (session = {}, options = {}) =>
  serveWeb({ controllers: [Pages], providers: [NotePolicy], session }, options);

async function open(browser, path = '/form') {
  const { text } = await browser.get(path).expect(200);
  const state = JSON.parse(/<pre>(.*)<\/pre>/.exec(text)![1].replaceAll('&quot;', '"'));
  return { _token: /value="([\w-]+)"/.exec(text)![1], ...state };
}

describe.each([
  ['built-in', html],
  ['React', react],
  ['Vue', vue],
])('pages on the %s engine', (_name, engine) => {
  const overrides = [{ provide: VIEW_ENGINE, useValue: engine() }];

  it('start a session only by reading csrfToken', async () => {
    const { watch, session } = await watchedStore();
    const { browser } = await site(session, { overrides });
    expect([cookiesOf(await browser.get('/who').expect(200)), watch.calls]).toEqual([[], []]);
    const { _token } = await open(browser);
    await browser.post('/echo', { _token }).expect(201);
  });

  it('get auth.user, auth.guard and auth.check', async () => {
    const { browser } = await site({}, { overrides });
    await browser.get('/who').expect('<p>false null undefined</p>');
    await browser.login();
    await browser.get('/who').expect('<p>true web ada@example.com</p>').expect('Cache-Control', 'no-store');
  });

  it('get true answers from async rules, no unreadable field, and a no where an answer never settles', async () => {
    const { app, browser } = await site({}, { overrides });
    (await app.make(Gate)).define('publish', async () => true).define('unsettled', async () => true);
    await browser.get('/notes').expect(/^<p>(\w+:undefined:read ){2}false<\/p>$/);
    await browser.login();
    await browser.get('/notes').expect('<p>1:undefined:edit 2:undefined:read false</p>');
  });
});

it('treats a page off web routes as a guest’s, and explains why it has no CSRF token', async () => {
  const browser = await (await site()).signedIn();
  await browser.get('/outside/who').expect('<p>false null undefined</p>');
  expect((await browser.get('/outside/form')).body.error.code).toBe('E_NOT_A_WEB_ROUTE');
});

describe('forms', () => {
  it('go back once with their errors and old input, without passwords at any depth', async () => {
    const { browser } = await site({ dontFlash: ['ssn'] });
    const { _token } = await open(browser);
    const secrets = { password: 'a', password_confirmation: 'a', token: 'b', ssn: 'c', 'user[newPassword]': 'd' };
    await browser.post('/form', { _token, email: 'nope', 'user[name]': 'Ada', ...secrets }).expect('Location', '/form');
    const { errors, old } = await open(browser);
    expect(errors.email).toEqual([expect.stringMatching(/email/)]);
    expect(old).toEqual({ email: 'nope', user: { name: 'Ada' } });
    expect(await open(browser)).toEqual({ _token: expect.any(String), errors: {}, old: {}, flash: {} });
  });

  it('go back to their own page, whatever another tab has opened since', async () => {
    const { browser } = await site();
    const { _token } = await open(browser, '/form?tab=1');
    await open(browser, '/form?tab=2');
    await browser.post('/form', { _token, email: 'ada@example.com', password: 'a' }).expect('Location', '/form?tab=1');
    expect((await open(browser)).flash).toEqual({ status: 'Saved' });
  });

  it('do not show the errors of an attempt before the last', async () => {
    const { browser } = await site();
    const { _token } = await open(browser);
    await browser.post('/form', { _token });
    await browser.post('/form', { _token, email: 'ada@example.com', password: 'a' });
    expect((await open(browser)).errors).toEqual({});
  });

  it('go back after a wrong password', async () => {
    const { browser } = await site();
    await open(browser);
    expect((await browser.login({ password: 'wrong' })).headers.location).toBe('/form');
    const { errors, old } = await open(browser);
    expect([Object.keys(errors), old]).toEqual([['credentials'], { email: 'ada@example.com' }]);
  });

  it('give a JSON client 422, and a bad query an error page', async () => {
    const { browser } = await site();
    const { _token } = await open(browser);
    expect(
      (await browser.post('/form', { _token }).set(JSON_CLIENT).expect(422)).body.error.details.email,
    ).toHaveLength(1);
    await browser.get('/search').expect(422, /<p>.*email/);
  });

  it('never go back to another site', async () => {
    const { browser, url } = await site();
    for (const Referer of ['https://evil.test/a', `${url}//evil.test`, `${url}/\\evil.test`, '//evil.test', 'junk']) {
      await browser.get('/back').set({ Referer }).expect('Location', '/fallback');
    }
    await browser.get('/back').set('Referer', `${url}/a?b=c`).expect('Location', '/a?b=c');
    const forged = Buffer.concat([Buffer.from(await browser.token(), 'base64url'), Buffer.from('//evil.test')]);
    await browser.post('/form', { _token: forged.toString('base64url') }).expect('Location', '/');
  });
});

describe('error pages', () => {
  it('are escaped HTML for a browser and JSON for other clients', async () => {
    const { browser, http } = await site();
    const { text } = await browser.get('/fail?message=<script>').expect(403).expect('Content-Type', /html/);
    expect(text).toContain('<h1>403 Forbidden</h1><p>&lt;script&gt;</p>');
    await browser.get('/fail').set(JSON_CLIENT).expect(500).expect('Content-Type', /json/);
    await browser.get('/missing').expect(404).expect('Content-Type', /html/);
    await http.get('/missing').expect(404).expect('Content-Type', /json/);
  });

  it('show the cause of a 500 in development alone', async () => {
    expect((await (await site()).browser.get('/fail')).text).toContain('hunter2');
    const { browser } = await site({}, { env: { NODE_ENV: 'production' } });
    expect((await browser.get('/fail').expect(500)).text).not.toMatch(/hunter2|pages\.test/);
  });

  it('can be replaced, and fall back when the replacement fails', async () => {
    const Sorry = ({ status, message }) => (status === 500 ? h('no such tag') : h('p', null, message));
    const { browser } = await site({ errorPage: ({ status, message }) => view(Sorry, { status, message }) });
    await browser.get('/fail?message=No').expect(403, '<p>No</p>');
    await browser.get('/fail').expect(500, /<h1>500/);
  });
});

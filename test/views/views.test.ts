import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, jest } from '@jest/globals';
import { Controller, Get } from 'postern';
import { FakeViews, h, html, react, sharedProps, view, Views, ViewsModule, vue } from 'postern/views';
import { Serializer } from '../../src/http/responses/serializer.js';
import { boot, serve } from '../support/app.js';

const Hello = ({ name }: { name: string }) => h('p', null, name);

@Controller()
class Pages {
  @Get() home() {
    return view(Hello, { name: 'Ada' }, { status: 202 });
  }
}

const site = (options = {}, bootstrap = {}) =>
  serve({ imports: [ViewsModule.forRoot(options)], controllers: [Pages] }, bootstrap);

it('loads its engine on the first render, once, and tries again after a failure', async () => {
  let loads = 0;
  const engine = async () => {
    if (++loads === 1) throw new Error('Not yet');
    return html()();
  };
  const { app, http } = await site({ engine }, { logging: { level: 'silent' } });
  await app.make(Views);
  expect(loads).toBe(0);
  expect((await http.get('/')).status).toBe(500);
  expect((await Promise.all([http.get('/'), http.get('/')])).map(({ status }) => status)).toEqual([202, 202]);
  expect(loads).toBe(2);
});

it('imports React or Vue only to render with it, and says how to install a missing one', async () => {
  const asked = new Set<string>();
  for (const name of ['react', 'react-dom/server', 'vue', 'vue/server-renderer']) {
    jest.unstable_mockModule(name, async () => {
      asked.add(name.split(/[-/]/)[0]);
      throw Object.assign(new Error('Not installed'), { code: 'ERR_MODULE_NOT_FOUND' });
    });
  }
  const views = async (engine) => (await boot({ imports: [ViewsModule.forRoot({ engine })] })).make(Views);
  const [onReact, onVue] = [await views(react()), await views(vue())];
  expect([...asked]).toEqual([]);
  await expect(onVue.render(Hello, { name: '' })).rejects.toThrow('npm install vue');
  expect([...asked]).toEqual(['vue']);
  await expect(onReact.render(Hello, { name: '' })).rejects.toThrow('npm install react react-dom');
});

it('takes options from a factory, and further shared props from share()', async () => {
  const layout = ({ site, year, children }) => h('div', { title: `${site} ${year}` }, children);
  const imports = [ViewsModule.forRootAsync({ useFactory: async () => ({ layout, shared: { site: 'Blog' } }) })];
  const { app, http } = await serve({ imports, controllers: [Pages] });
  (await app.make(Views)).share(async () => ({ year: 1843 }));
  expect((await http.get('/')).text).toBe('<div title="Blog 1843"><p>Ada</p></div>');
});

it("serves plain routers, with a callback too, and leaves Express's templates working", async () => {
  const directory = await mkdtemp(join(tmpdir(), 'postern-'));
  await writeFile(join(directory, 'old.txt'), '');
  const { app, http } = await site();
  app.express.set('views', directory).engine('txt', (_path, options, done) => done(null, `old ${options['name']}`));
  app.express.get('/old', (_request, response) => response.render('old.txt', { name: 'Ada' }));
  app.express.get('/new', (_request, response) => response.render(Hello, { name: 'Ada' }));
  app.express.get('/callback', (_request, response) =>
    response.render(Hello as never, { name: 'Ada' }, (_error, markup) => response.json({ markup })),
  );
  try {
    expect((await http.get('/old')).text).toBe('old Ada');
    expect((await http.get('/new')).text).toBe('<p>Ada</p>');
    expect((await http.get('/callback')).body).toEqual({ markup: '<p>Ada</p>' });
  } finally {
    await rm(directory, { recursive: true });
  }
});

it('keeps concealed properties out of props at any depth, and keeps methods, dates and cycles', async () => {
  class Account {
    name = 'Ada';
    password = 'hash';
    since = new Date(0);
    notes: { author: Account }[] = [];
    get token() {
      return 'secret';
    }
    get initial() {
      return this.name[0];
    }
  }
  const account = new Account();
  account.notes.push({ author: account });
  const untouched = { a: [1] };
  const fake = new FakeViews();
  const app = await boot({ imports: [ViewsModule.forRoot({ shared: { account } })] }, { overrides: [fake.provider] });
  (await app.make(Serializer)).addRule((type) => (type === Account ? async () => ['password', 'token'] : undefined));
  const props = { map: new Map([[1, account]]), set: new Set([account]), later: Promise.resolve([account]), untouched };
  await (await app.make(Views)).render(() => null, props as never);

  const shown = fake.rendered[0].props as Record<string, never> & { account: Account };
  expect(shown.account).toBeInstanceOf(Account);
  expect([shown.account.password, shown.account.token, shown.account.initial]).toEqual([undefined, undefined, 'A']);
  expect(shown.account.since).toBe(account.since);
  const { map, set, later } = shown as unknown as typeof props;
  for (const copy of [shown.account.notes[0].author, map.get(1), [...set][0], later[0]]) {
    expect(copy).toBe(shown.account);
  }
  expect(shown.untouched).toBe(untouched);
  expect(account.password).toBe('hash');
});

it('records pages under the fake, which loads no engine', async () => {
  const fake = new FakeViews();
  const engine = () => Promise.reject(new Error('It was loaded.'));
  const { http } = await site({ engine }, { overrides: [fake.provider] });
  expect(() => fake.assertRendered(Hello)).toThrow('Hello was not rendered');
  expect((await http.get('/')).status).toBe(202);
  fake.assertRendered(Hello, ({ name }) => name === 'Ada');
  fake.assertNotRendered(Hello, ({ name }) => name === 'Bob');
  expect(() => fake.assertRendered(Hello, ({ name }) => name === 'Bob')).toThrow('with such props');
  expect(() => fake.assertNotRendered(Hello)).toThrow('Hello was rendered');
});

it('refuses markup whose text could run as code', () => {
  expect(() => h('p onclick=x')).toThrow('E_INVALID_ELEMENT');
  for (const name of ['a"b', 'onclick', 'innerHTML'])
    expect(() => h('p', { [name]: 'x' })).toThrow('E_INVALID_ELEMENT');
  expect(() => h('script', null, 'x')).toThrow('E_INVALID_ELEMENT');
});

it('explains a view that is no component, and sharedProps() outside a render', async () => {
  const views = await (await boot({ imports: [ViewsModule.forRoot()] })).make(Views);
  await expect(views.render(undefined as never)).rejects.toThrow('E_INVALID_VIEW');
  await expect(views.render(Hello, { name: '' }, { layout: 'main' as never })).rejects.toThrow("the name 'main'");
  expect(() => sharedProps()).toThrow('E_NOT_RENDERING');
});

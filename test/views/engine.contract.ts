import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Controller, Get, Post, Res, type RequestContext } from 'postern';
import { h, sharedProps, view, Views, ViewsModule, type ViewEngine, type ViewsOptions } from 'postern/views';
import { boot, captureLogs, serve } from '../support/app.js';

/** How an application writes components for one engine. */
export interface Dialect {
  engine(): ViewEngine;
  element(tag: string, attributes?: object | null, ...children: unknown[]): unknown;
  /** `names` are the props that `render` reads. `content` is the page, in a layout. */
  component(names: string[], render: (props, content) => unknown): object;
}

const withoutComments = (markup: string) => markup.replace(/<!--.*?-->/g, '');

export function engineContract(name: string, { engine, element, component }: Dialect) {
  const Greeting = component(['name'], ({ name }) => element('p', { title: name }, name));
  const Link = component(['to'], ({ to }) => element('a', { href: to }, 'go'));
  const Site = component(['site'], ({ site }, content) => element('main', { title: site }, content));
  const Section = component([], (_props, content) => element('section', null, content));

  async function site(handler: (response) => unknown, options: ViewsOptions = {}, bootstrap = {}) {
    @Controller()
    class Pages {
      @Get() show(@Res() response) {
        return handler(response);
      }
      @Post() store(@Res() response) {
        return handler(response);
      }
    }
    const imports = [ViewsModule.forRoot({ engine: engine(), ...options })];
    const served = await serve({ imports, controllers: [Pages] }, bootstrap);
    return { ...served, text: async (path = '/') => withoutComments((await served.http.get(path)).text) };
  }

  async function renderer(options: ViewsOptions = {}) {
    const views = await (await boot({ imports: [ViewsModule.forRoot({ engine: engine(), ...options })] })).make(Views);
    return async (page, props?, options?) => withoutComments(await views.render(page, props, options));
  }

  describe(`the ${name} engine`, () => {
    it('sends a returned view as HTML with status 200, also for POST', async () => {
      const { http } = await site(() => view(Greeting, { name: 'Ada' }));
      for (const response of [await http.get('/'), await http.post('/')]) {
        expect([response.status, response.headers['content-type']]).toEqual([200, 'text/html; charset=utf-8']);
        expect(withoutComments(response.text)).toBe('<p title="Ada">Ada</p>');
      }
    });

    it('sends res.render(Component, props) with the status that was set', async () => {
      const { http } = await site((response) => response.status(404).render(Greeting, { name: 'Ada' }));
      const response = await http.get('/');
      expect([response.status, withoutComments(response.text)]).toEqual([404, '<p title="Ada">Ada</p>']);
    });

    it('escapes any text, in content and in attributes', async () => {
      const render = await renderer();
      const pieces = fc.constantFrom('<', '>', '"', "'", '&', '</p>', '<script>', '&lt;', ' href="', 'é', '<!--', 'a');
      const decode = (text: string) =>
        text.replace(
          /&(lt|gt|quot|amp|#39|#x27);/g,
          (_, key) => ({ lt: '<', gt: '>', quot: '"', amp: '&' })[key] ?? "'",
        );
      await fc.assert(
        fc.asyncProperty(fc.string({ unit: pieces, minLength: 1 }), async (name) => {
          const [, title, text] = /^<p title="([^"<>]*)">([^<>]*)<\/p>$/.exec(await render(Greeting, { name }))!;
          expect([decode(title), decode(text)]).toEqual([name, name]);
        }),
        { seed: 5, numRuns: 60 },
      );
    });

    it('blocks javascript: URLs however they are spelled, and keeps others', async () => {
      const render = await renderer();
      for (const to of ['javascript:steal()', ' \x01JaVa\tScr\nipt:steal()']) {
        expect(await render(Link, { to })).not.toContain('steal');
      }
      expect(await render(Link, { to: '/a?q=javascript:x' })).toBe('<a href="/a?q=javascript:x">go</a>');
    });

    it("wraps pages in the module's layout, which gets the shared props", async () => {
      const { text } = await site(() => view(Greeting, { name: 'A' }), { layout: Site, shared: { site: 'Blog' } });
      expect(await text()).toBe('<main title="Blog"><p title="A">A</p></main>');
    });

    it('lets a component or a call choose nested layouts, or none', async () => {
      const Nested = Object.assign(
        component([], () => element('b', null, 'x')),
        { layout: [Site, Section] },
      );
      const { text } = await site(({ req }) => view(Nested, {}, req.query.bare ? { layout: false } : {}), {
        layout: Section,
        shared: { site: 'S' },
      });
      expect(await text()).toBe('<main title="S"><section><b>x</b></section></main>');
      expect(await text('/?bare=1')).toBe('<b>x</b>');
    });

    it('starts a whole document with a doctype', async () => {
      const Document = component([], (_props, content) => element('html', null, element('body', null, content)));
      const { text } = await site(() => view(Greeting, { name: 'A' }), { layout: Document });
      expect(await text()).toMatch(/^<!DOCTYPE html><html>.*<body><p title="A">A<\/p><\/body><\/html>$/);
    });

    it('keeps the async shared props of parallel requests apart, also deep in the page', async () => {
      const Deep = component([], () => element('i', null, (sharedProps() as { who: string }).who));
      const shared = async ({ request }: RequestContext) => ({ who: await Promise.resolve(request.query.who) });
      const { text } = await site(() => view(Deep), { shared });
      const names = ['a', 'b', 'c', 'd'];
      expect(await Promise.all(names.map((who) => text(`/?who=${who}`)))).toEqual(names.map((who) => `<i>${who}</i>`));
    });

    it("ranks a page's props over response.locals, and those over shared props", async () => {
      const Three = component(['a', 'b', 'c'], ({ a, b, c }) => element('p', null, a + b + c));
      const handler = (response) => {
        Object.assign(response.locals, { b: 'L', c: 'L' });
        return view(Three, { c: 'P' });
      };
      expect(await (await site(handler, { shared: { a: 'S', b: 'S', c: 'S' } })).text()).toBe('<p>SLP</p>');
    });

    it('neither reads nor prints a shared prop that the page does not ask for', async () => {
      const shared = {
        secret: 'hush',
        get costly() {
          throw new Error('It was read.');
        },
      };
      const { text } = await site(() => view(Greeting, { name: 'A' }), { shared, layout: Section });
      expect(await text()).toBe('<section><p title="A">A</p></section>');
    });

    it("renders outside a request, without the site's layout", async () => {
      const render = await renderer({ layout: Site, shared: { name: 'Ada' } });
      expect(await render(Greeting)).toBe('<p title="Ada">Ada</p>');
      expect(await render(Greeting, { name: 'B' }, { layout: Section })).toBe('<section><p title="B">B</p></section>');
    });

    it('answers 500 and logs when a component throws, from either way of rendering', async () => {
      const Broken = component([], () => {
        throw new Error('Out of ink');
      });
      const { entries, logging } = captureLogs();
      const handler = (response) => (response.req.method === 'GET' ? view(Broken) : response.render(Broken));
      const { http } = await site(handler, { layout: Section }, { logging });
      expect([(await http.get('/')).status, (await http.post('/')).status]).toEqual([500, 500]);
      expect(entries.filter((entry) => entry.err?.message === 'Out of ink')).toHaveLength(2);
    });

    it("renders a page written with Postern's h inside the engine's own layout", async () => {
      const Field = ({ label, children }) => h('label', { for: 'e', class: 'field' }, label, children);
      const Form = ({ email }) => [
        h(Field, { label: 'E<' }, h('input', { value: email, autocomplete: 'email', required: true, disabled: false })),
        h('textarea', null, email, 1),
        h('select', null, h('option', { value: 'a' }, 'A'), h('option', { value: 'b', selected: true }, 'B')),
        h('div', { style: 'max-width:2px', 'aria-hidden': true, unsafeHtml: '<svg></svg>' }),
        false,
      ];
      const markup = await (await renderer())(Form, { email: '"a"' }, { layout: Section });
      expect(markup).toMatch(/^<section><label for="e" class="field">E&lt;<input [^>]*><\/label>/);
      for (const part of ['value="&quot;a&quot;"', /autocomplete="email"/i, / required/, '&quot;a&quot;1</textarea>']) {
        expect(markup).toMatch(part);
      }
      expect(markup).toMatch(/<option value="a">A<\/option><option value="b" selected(="")?>B/);
      expect(markup).toMatch(/<div style="max-width:2px;?" aria-hidden="true"><svg><\/svg><\/div><\/section>$/);
      expect(markup).not.toContain('disabled');
    });

    it("renders the engine's own page inside a layout written with Postern's h", async () => {
      const Frame = ({ name, children }) => h('div', null, h('h1', null, name, '!'), children);
      const markup = await (await renderer())(Greeting, { name: 'A' }, { layout: Frame });
      expect(markup).toBe('<div><h1>A!</h1><p title="A">A</p></div>');
    });
  });
}

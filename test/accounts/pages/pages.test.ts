import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get } from 'postern';
import { appLayout } from 'postern/accounts';
import { Web } from 'postern/session';
import { html, react, view, vue } from 'postern/views';
import { createElement } from 'react';
import { defineComponent } from 'vue';
import { pathOf, SAMPLES, serveSamples } from './samples.js';

const MARKUP = `<img src=x>"'&`;
const ENGINES = Object.entries({ html, react, vue });

const tagWith = (page: string, attribute: string) => new RegExp(`<[^<]* ${attribute}[^>]*>`).exec(page)?.[0];
const bodyOf = (page: string) => page.slice(page.indexOf('<body')).replace(/<!--.*?-->/g, '');
const tagsOf = (page: string) => bodyOf(page).match(/<[a-z\d]+/g);
const wordsOf = (page: string) => bodyOf(page).replace(/<[^>]*>/g, '');

it('renders every page alike on the built-in engine, React and Vue, with no warning', async () => {
  const complaints = [jest.spyOn(console, 'error'), jest.spyOn(console, 'warn')];
  const [builtIn, ...others] = await Promise.all(ENGINES.map(([, engine]) => serveSamples({}, engine())));
  for (const sample of SAMPLES) {
    const { text } = await builtIn.http.get(pathOf(sample)).expect(200);
    expect(text).toMatch(/^<!DOCTYPE html><html lang="en">.*<title>[^<]+ · Postern<\/title>/);
    for (const { http } of others) {
      const page = (await http.get(pathOf(sample)).expect(200)).text;
      expect([sample, tagsOf(page), wordsOf(page)]).toEqual([sample, tagsOf(text), wordsOf(text)]);
    }
  }
  for (const spy of complaints) expect(spy).not.toHaveBeenCalled();
});

describe.each(ENGINES)('on %s', (_name, engine) => {
  it("keeps users' text as text", async () => {
    const { http } = await serveSamples({ name: MARKUP }, engine());
    const failure = { errors: { email: [MARKUP] }, old: { email: MARKUP }, flash: { status: MARKUP } };
    for (const sample of SAMPLES) {
      const { text } = await http.get(pathOf(sample, { text: MARKUP, ...failure })).expect(200);
      expect(text).toContain('&lt;img src=x&gt;');
      expect(text).not.toContain('<img src=x');
    }
  });

  it('shows an error and old input in the form that failed, and in no other', async () => {
    const { http } = await serveSamples({}, engine());
    const old = { _form: 'delete', name: 'Typed elsewhere', password: 'typed secret' };
    const { text } = await http.get(pathOf('profile', { errors: { password: ['It is wrong.'] }, old }));

    expect(text.match(/aria-invalid|It is wrong\./g)).toEqual(['aria-invalid', 'It is wrong.']);
    const input = tagWith(text, 'aria-invalid="true"');
    expect(input).toMatch(/id="delete-password".* autofocus.* aria-describedby="delete-password-error"/i);
    expect(text).toMatch(/<p id="delete-password-error"[^>]*>It is wrong\./);
    expect(text).toContain('<title>Error: Profile');
    expect(text).not.toMatch(/Typed elsewhere|typed secret/);
  });

  it('fills a failed form with what was typed, ticked and chosen', async () => {
    const { http } = await serveSamples({}, engine());
    const old = { _form: 'create', name: 'Deploy', abilities: ['posts:write'] };
    const tokens = (await http.get(pathOf('tokens', { errors: { 'abilities.0': ['Unknown.'] }, old }))).text;
    expect(tagWith(tokens, 'id="create-name"')).toContain('value="Deploy"');
    expect(tagWith(tokens, 'value="posts:write"')).toMatch(/ checked/);
    expect(tagWith(tokens, 'value="posts:read"')).not.toMatch(/ checked/);
    expect(tokens).toMatch(/id="create-abilities-error"[^>]*>Unknown\./);

    const team = (await http.get(pathOf('team', { old: { _form: 'invite', role: 'admin' } }))).text;
    expect(team.match(/value="\w+"(?= selected)/g)).toEqual(['value="editor"', 'value="admin"']);
  });
});

it.each([
  ['React', react, () => createElement('p', null, 'Native')],
  ['Vue', vue, defineComponent({ template: '<p>Native</p>' })],
])("puts an application's own %s component in the layout", async (_name, engine, component) => {
  @Controller('own')
  @Web()
  class OwnController {
    @Get('page') show() {
      return view(component as object, {}, { layout: appLayout('Mine') });
    }
  }
  const { http } = await serveSamples({}, engine(), {}, [OwnController]);
  expect((await http.get('/own/page')).text).toMatch(/<title>Mine · Postern.*<main[^>]*><p>Native<\/p>/);
});

describe('an error', () => {
  const pageWith = async (sample: string, props: object) =>
    (await (await serveSamples()).http.get(pathOf(sample, { ...props }))).text;

  it('is an alert when its form has no such field', async () => {
    const page = await pageWith('resetPassword', { errors: { token: ['Expired.'] }, old: { _form: 'reset' } });
    expect(page).toMatch(/<p role="alert"[^>]* autofocus>Expired\./);
  });

  it('goes beside its field when the request named no form', async () => {
    expect(await pageWith('login', { errors: { email: ['Wrong.'] } })).toMatch(/id="login-email-error"[^>]*>Wrong\./);
  });

  it('opens the fold that hides its form', async () => {
    const failure = { errors: { recovery_code: ['Used.'] }, old: { _form: 'recovery' } };
    expect(await pageWith('twoFactorChallenge', failure)).toContain('<details open>');
    expect(await pageWith('twoFactorChallenge', {})).toContain('<details>');
  });
});

it('leaves out what is switched off or not allowed', async () => {
  const { http } = await serveSamples();
  const words = async (sample: string, props = {}) => wordsOf((await http.get(pathOf(sample, props))).text);
  const links = { home: '/', login: '/login' };
  expect(await words('login')).toMatch(/Forgot.*Create/);
  expect(await words('login', { links })).not.toMatch(/Forgot|Create/);
  expect(await words('register', { hasName: false })).not.toContain('Name');
  expect(await words('dashboard', { links })).not.toMatch(/Two-factor|Sessions|tokens|verified/);
  expect(await words('team')).toMatch(/Manage.*Invite.*Rename.*Delete/);
  expect(await words('teamAsMember')).not.toMatch(/Manage|Invite|Rename|Delete/);
});

it("shows guests only the application's links that are for guests", async () => {
  const navigation = [
    { label: 'News', href: '/teams', guests: true },
    { label: 'Orders', href: '/orders' },
  ];
  const { http } = await serveSamples({ navigation });
  const header = async (props = {}) => wordsOf((await http.get(pathOf('teams', props))).text.split('<main')[0]);
  expect(await header()).toMatch(/NewsOrdersDashboardTeamsProfileLog out$/);
  expect(await header({ auth: { check: false } })).toMatch(/PosternNews$/);
  expect(tagWith((await http.get('/teams')).text, 'aria-current="true"')).toContain('href="/teams"');
});

it('names each device in the list of sessions', async () => {
  const { text } = await (await serveSamples()).http.get('/sessions');
  expect(wordsOf(text)).toMatch(/Firefox on Linux This device.*Mar 4, 2030, 09:30 UTC.*Safari on iOS.*Unknown browser/);
});

it('writes the pages with nothing that an application could not import', async () => {
  const folder = new URL('../../../src/accounts/pages/', import.meta.url);
  const read = (path: string) => readFileSync(new URL(path, folder), 'utf8');
  const entries = read('../index.ts') + read('../../views/index.ts');
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) =>
    /^(?!site).*\.ts$/.test(path),
  );
  const imports = files.flatMap((path) => [...read(path).matchAll(/^import (?:type )?\{([^}]*)\} from '(.*)'/gm)]);
  const outside = imports.filter(([, , from]) => !from.startsWith('./'));

  expect(outside.length).toBeGreaterThan(30);
  for (const [, names, from] of outside) {
    expect(from).toMatch(/^(\.\.\/)+(views\/[\w-]+|site\/\w+|page-props)\.js$/);
    for (const name of names.replace(/\btype /g, '').match(/\w+/g)!)
      expect(entries).toMatch(new RegExp(`\\b${name}\\b`));
  }
});

import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { describe, expect, it, jest } from '@jest/globals';
import { bootstrapTheme, tailwindTheme } from 'postern/accounts';
import { html } from 'postern/views';
import { serveSamples } from './samples.js';

const stylesheetOf = (page: string) => /rel="stylesheet" href="([^"]+)"/.exec(page)![1];

describe.each([
  ['Tailwind', tailwindTheme, /^\/\*! tailwindcss v[\d.]+ \| MIT License/, 25_000],
  ['Bootstrap', bootstrapTheme, /Bootstrap +v5.*Licensed under MIT/s, 250_000],
])('the %s theme', (_name, create, notice, maxSize) => {
  it("uses only classes that the framework's stylesheet defines", async () => {
    const theme = create();
    const defined = [...(await theme.stylesheet()).matchAll(/\.((?:[\w-]|\\.)+)/g)];
    const names = new Set(defined.map(([, name]) => name.replaceAll('\\', '')));
    const used = Object.values(theme.classes).join(' ').split(' ');
    expect(used.filter((name) => !names.has(name))).toEqual([]);
  });

  it('is served by the application, compressed and cacheable, and names no other file', async () => {
    const { http } = await serveSamples({ theme: create() }, html(), { http: { envelope: true } });
    const url = stylesheetOf((await http.get('/login')).text);
    const { text, headers } = await http.get(url).expect(200);

    expect(url).toMatch(/^\/assets\/theme\.css\?v=\w+$/);
    expect(headers).toMatchObject({
      'content-type': 'text/css; charset=utf-8',
      'content-encoding': 'gzip',
      'cache-control': 'public, max-age=31536000, immutable',
      vary: 'Accept-Encoding',
    });
    expect(headers['set-cookie']).toBeUndefined();
    expect(text).toMatch(notice);
    expect(text.length).toBeLessThan(maxSize);
    expect(text).not.toMatch(/@import|sourceMappingURL|url\((?!"data:)/);
    await http.get(url).set('If-None-Match', headers.etag).expect(304);
    const plain = await http.get(url).set('Accept-Encoding', 'identity');
    expect([plain.headers['content-encoding'], plain.text]).toEqual([undefined, text]);
  });
});

it('has a Tailwind stylesheet that is not stale', async () => {
  const check = promisify(execFile)(process.execPath, ['scripts/build-tailwind.js', '--check']);
  await expect(check).resolves.toMatchObject({ stderr: '' });
});

it('says how to install Bootstrap when it is missing', async () => {
  jest.unstable_mockModule('node:module', () => ({ createRequire: () => createRequire('/nowhere/app.js') }));
  await jest.isolateModulesAsync(async () => {
    const themes = await import('../../../src/accounts/pages/site/themes.js');
    await expect(themes.bootstrapTheme().stylesheet()).rejects.toThrow('Run: npm install bootstrap');
  });
  jest.unstable_unmockModule('node:module');
});

it('reads the stylesheet once, when the first page needs it, and again after a failure', async () => {
  const stylesheet = jest.fn(async () => 'body { color: navy }').mockRejectedValueOnce(new Error('Not built yet'));
  const theme = tailwindTheme({ stylesheet, classes: { body: 'my-body' } });
  const { http } = await serveSamples({ theme }, html(), { logging: { level: 'silent' } });
  expect(stylesheet).not.toHaveBeenCalled();

  await http.get('/login').expect(500);
  const { text } = await http.get('/login').expect(200);
  expect(text).toContain('<body class="my-body">');
  await http.get(stylesheetOf(text)).expect(200, 'body { color: navy }');
  expect(stylesheet).toHaveBeenCalledTimes(2);
});

it('gives other CSS another URL, and lets nobody keep it under the wrong one', async () => {
  const sites = await Promise.all(
    ['a{}', 'b{}'].map((css) => serveSamples({ theme: tailwindTheme({ stylesheet: async () => css }) })),
  );
  const urlOfFirst = stylesheetOf((await sites[0].http.get('/login')).text);
  await sites[1].http.get(urlOfFirst).expect('Cache-Control', 'no-cache');
});

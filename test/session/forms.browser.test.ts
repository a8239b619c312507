import { expect, it } from '@jest/globals';
import { Controller, Get, Guard, Guest } from 'postern';
import type { WebProps } from 'postern/session';
import { h, view } from 'postern/views';
import { PASSWORD } from '../auth/fixtures.js';
import { useBrowser } from '../support/browser.js';
import { serveWeb } from './fixtures.js';

const form = (action: string, token: string, ...fields) =>
  h('form', { method: 'post', action }, h('input', { type: 'hidden', name: '_token', value: token }), fields);

const LoginPage = ({ csrfToken, old, errors }: WebProps) =>
  form(
    '/login',
    csrfToken,
    h('input', { name: 'email', value: old.email as string }),
    h('input', { name: 'password', type: 'password', value: old.password as string }),
    h('p', null, errors.credentials),
    h('button', null, 'Log in'),
  );

const Dashboard = ({ csrfToken, auth }: WebProps<{ email: string }>) =>
  form('/logout', csrfToken, h('h1', null, auth.user!.email), h('button', null, 'Log out'));

@Controller()
class Pages {
  @Get('login') @Guest('web') login() {
    return view(LoginPage);
  }
  @Get('dashboard') @Guard('web') dashboard() {
    return view(Dashboard);
  }
}

const newPage = useBrowser();

it('takes a real browser through a failed login, a login and a logout, with production cookies', async () => {
  const helmet = { contentSecurityPolicy: false as const };
  const { url } = await serveWeb({ controllers: [Pages] }, { env: { NODE_ENV: 'production' }, http: { helmet } });
  const page = await newPage();
  const submit = () => Promise.all([page.waitForEvent('load'), page.click('button')]);
  await page.goto(`${url}/dashboard?tab=2`);
  await page.fill('[name=email]', 'ada@example.com');
  await page.fill('[name=password]', 'wrong');
  await submit();
  expect([page.url(), await page.textContent('p')]).toEqual([`${url}/login`, expect.stringMatching(/credentials/)]);
  expect([await page.inputValue('[name=email]'), await page.inputValue('[name=password]')]).toEqual([
    'ada@example.com',
    '',
  ]);

  await page.fill('[name=password]', PASSWORD);
  await submit();
  expect([page.url(), await page.textContent('h1')]).toEqual([`${url}/dashboard?tab=2`, 'ada@example.com']);
  expect(await page.evaluate('document.cookie')).toMatch(/^XSRF-TOKEN=[\w-]+$/);

  await submit();
  expect(await page.context().cookies()).toEqual([]);
  await page.goto(`${url}/dashboard`);
  expect(page.url()).toBe(`${url}/login`);
});

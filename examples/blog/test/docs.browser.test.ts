import { expect, it } from '@jest/globals';
import { useBrowser } from '../../../test/support/browser.js';
import { useBlog } from './blog.js';

const { app } = useBlog('sqlite');
const newPage = useBrowser();

it('shows and tries the API in Swagger UI, under the content security policy and from its own host alone', async () => {
  const page = await newPage();
  const problems: string[] = [];
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', ({ message }) => problems.push(message));
  await page.route(
    (url) => url.origin !== app().url,
    (route) => (problems.push(route.request().url()), route.abort()),
  );

  await page.goto(`${app().url}/docs`);
  await page.locator('.opblock-get [data-path="/api/v1/posts"]').click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  await page.getByRole('button', { name: 'Execute' }).click();
  expect(await page.locator('.live-responses-table').innerText()).toContain('"total": 0');
  expect(problems).toEqual([]);
});

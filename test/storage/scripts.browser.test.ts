import { expect, it } from '@jest/globals';
import { Controller, Get, Header } from 'postern';
import { localDisk, Storage, StorageModule } from 'postern/storage';
import { serve } from '../support/app.js';
import { useBrowser } from '../support/browser.js';
import { newFolder } from './scratch.js';

const script = (name: string) => `localStorage.setItem('${name}', 'ran')`;
const FILES = {
  'page.html': `<script>${script('html')}</script>`,
  'page.txt': `<html><script>${script('txt')}</script>`,
  'image.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><script>${script('svg')}</script></svg>`,
  'code.js': script('js'),
};

@Controller()
class PageController {
  @Get()
  @Header('Content-Type', 'text/html')
  page() {
    const uses = Object.keys(FILES).map((name) => {
      const url = `/storage/files/${name}`;
      return `<iframe src="${url}"></iframe><script src="${url}"></script>`;
    });
    return `<img src="/storage/files/image.svg"><script>${script('own')}</script>${uses.join('')}`;
  }
}

const newPage = useBrowser();

it('runs no stored file as script, even on a site with no security headers, and still shows an SVG', async () => {
  const imports = [StorageModule.forRoot({ disks: { files: localDisk({ root: newFolder(), public: true }) } })];
  const { app, url } = await serve({ imports, controllers: [PageController] }, { http: { helmet: false } });
  for (const [name, content] of Object.entries(FILES)) await (await app.make(Storage)).put(name, content);
  const page = await newPage({ acceptDownloads: false });
  await page.goto(url, { waitUntil: 'load' });
  expect(await page.evaluate('Object.keys(localStorage)')).toEqual(['own']);
  expect(await page.evaluate('document.images[0].naturalWidth')).toBe(7);
});

import fs, { symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Post, Query, UploadedFile } from 'postern';
import { FakeStorage, localDisk, Storage, StorageModule, type StorageOptions } from 'postern/storage';
import { serve } from '../support/app.js';
import { newFolder } from './scratch.js';

@Controller()
class FileController {
  constructor(private readonly storage: Storage) {}

  @Get('show')
  show(@Query('path') path: string) {
    return this.storage.response(path);
  }

  @Get('download')
  download(@Query('path') path: string) {
    return this.storage.download(path);
  }

  @Post('covers')
  async store(@UploadedFile('cover') cover: UploadedFile) {
    return { path: await this.storage.putFile('covers', cover) };
  }

  @Get('storage/usage/today')
  usage() {
    return { own: true };
  }
}

async function start(options: StorageOptions = {}, overrides = []) {
  const root = newFolder();
  const disks = {
    secret: localDisk({ root: join(root, 'secret') }),
    open: localDisk({ root: join(root, '.hidden/open'), public: true }),
  };
  const imports = [StorageModule.forRoot({ disks, ...options })];
  const served = await serve({ imports, controllers: [FileController] }, { overrides });
  const storage = await served.app.make(Storage);
  await storage.put('docs/a.txt', 'secret text');
  await storage.disk('open').put('a.txt', '0123456789');
  const local = (url: string) => url.slice(served.url.length);
  return { ...served, storage, open: storage.disk('open'), local };
}

afterEach(() => void jest.restoreAllMocks());

describe('a public disk', () => {
  it('is served with ranges and caching', async () => {
    const { http, open, local } = await start({ path: 'files/', maxAge: '1h' });
    const path = local(open.url('a.txt'));
    expect(path).toBe('/files/open/a.txt');
    const { headers } = await http.get(`${path}?v=2`).expect(200, '0123456789');
    expect(headers).toMatchObject({ 'cache-control': 'public, max-age=3600', 'accept-ranges': 'bytes' });
    await http.get(path).set('If-None-Match', headers.etag).expect(304);
    await http.get(path).set('Range', 'bytes=2-4').expect(206, '234');
    await http.head(path).expect(200).expect('Content-Length', '10');
    const beyond = await http.get(path).set('Range', 'bytes=50-').expect(416).expect('Content-Range', 'bytes */10');
    expect(beyond.headers['cache-control']).toBeUndefined();
    await http.post(path).expect(404);
  });

  it('sends the whole of a file that is replaced between being measured and opened', async () => {
    const { http, open } = await start();
    const { createReadStream } = fs;
    jest.spyOn(fs, 'createReadStream').mockImplementationOnce((...args) => {
      writeFileSync(join(open.root!, 'a.txt'), 'newer and much longer');
      return createReadStream(...args);
    });
    await http.get('/storage/open/a.txt').expect(200, 'newer and much longer');
  });

  it('sandboxes what it serves', async () => {
    const { http, open } = await start();
    await open.put('page.html', '<script>alert(1)</script>');
    const { headers } = await http.get('/storage/open/page.html').expect(200);
    expect(headers['content-security-policy']).toMatch(/^default-src 'none';.* sandbox$/);
    expect(headers['x-content-type-options']).toBe('nosniff');
  });

  it('answers 404 for whatever is not one of its files', async () => {
    const { server, storage, open } = await start();
    symlinkSync(storage.root!, join(open.root!, 'link'));
    for (const name of ['.env', '.postern-1']) writeFileSync(join(open.root!, name), 'x');
    await open.put('dir/a.txt', 'x');
    const { port } = server.address() as { port: number };
    const climbs = ['../../', '%2e%2e/%2e%2e/', '..%2f..%2f', '..%5c..%5c', '%252e%252e/%252e%252e/', '../'];
    const others = ['link/docs/a.txt', '.env', '.postern-1', 'dir', 'dir/', 'dir%2Fa.txt', '', '%', 'a.txt%00', 'none'];
    for (const rest of [...climbs.map((up) => `${up}secret/docs/a.txt`), ...others]) {
      // Node's own client, since others tidy a path before they send it.
      const status = await new Promise((resolve) =>
        get({ host: '127.0.0.1', port, path: `/storage/open/${rest}` }, (reply) => resolve(reply.resume().statusCode)),
      );
      expect([rest, status]).toEqual([rest, 404]);
    }
  });

  it('lets nobody rename a download, and leaves other paths to the routes', async () => {
    const { http } = await start();
    await http.get('/storage/open/a.txt?download=setup.exe').expect(403);
    await http.get('/storage/usage/today').expect(200, { own: true });
  });
});

describe('a private disk', () => {
  it('is served only under an intact signature, and does not tell which files exist', async () => {
    const { http, storage, local } = await start();
    await storage.put('docs/b.txt', 'another');
    const path = local(await storage.temporaryUrl('docs/a.txt', '5m'));
    await http.get(path).expect(200, 'secret text').expect('Cache-Control', 'private, no-cache');
    const changed = [path.replace('a.txt', 'b.txt'), path.replace('expires=', 'expires=9'), `${path}&download=x`];
    for (const url of ['/storage/secret/docs/a.txt', '/storage/secret/none', ...changed]) {
      expect((await http.get(url).expect(403)).body.error.code).toBe('E_INVALID_SIGNATURE');
    }
  });

  it('stops honouring a URL when it expires', async () => {
    const { http, storage, local } = await start();
    const path = local(await storage.temporaryUrl('docs/a.txt', '5m'));
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 302_000);
    expect((await http.get(path).expect(403)).body.error.code).toBe('E_EXPIRED_SIGNATURE');
  });
});

describe.each(['local', 'fake'])('a handler with a %s disk', (kind) => {
  it('shows or offers a file, and turns a missing one into 404 and a bad path into 400', async () => {
    const { http } = await start({}, kind === 'fake' ? [new FakeStorage().provider] : []);
    await http.get('/show?path=docs/a.txt').expect(200, 'secret text').expect('Content-Disposition', 'inline');
    await http.head('/show?path=docs/a.txt').expect('Content-Length', '11');
    await http.get('/download?path=docs/a.txt').expect('Content-Disposition', /^attachment; filename="a.txt"/);
    expect((await http.get('/show?path=none').expect(404)).body.error.code).toBe('E_FILE_NOT_FOUND');
    expect((await http.get('/show?path=../x').expect(400)).body.error.code).toBe('E_INVALID_FILE_PATH');
  });
});

it('stores an upload in one call, under a random name with the extension of its content', async () => {
  const { http, storage } = await start();
  const upload = async (content: Buffer, filename: string): Promise<string> =>
    (await http.post('/covers').attach('cover', content, { filename, contentType: 'text/html' }).expect(201)).body.path;
  const gif = Buffer.from('R0lGODlhAQABAAAAACwAAAAAAQABAAACAkQBADs=', 'base64');
  const [first, second] = [await upload(gif, 'page.html'), await upload(gif, 'page.html')];
  expect(first).toMatch(/^covers\/[\da-f]{32}\.gif$/);
  expect(second).not.toBe(first);
  expect((await storage.get(first)).equals(gif)).toBe(true);
  expect(await upload(Buffer.from('<script>alert(1)</script>'), 'photo.png')).not.toMatch(/\.png$/);
  await expect(storage.putFile('covers', { extension: 'html' } as never)).rejects.toThrow('E_INVALID_FILE_CONTENTS');
});

it('builds Storage only when a file is asked for, and opens only the disk that holds it', async () => {
  const opened: string[] = [];
  const watched = (name: string) => {
    const real = localDisk({ root: newFolder(), public: true });
    return { ...real, open: (module) => (opened.push(name), real.open(module)) };
  };
  const { app, http } = await serve({
    imports: [StorageModule.forRoot({ disks: { a: watched('a'), b: watched('b') } })],
  });
  await http.get('/storage/other/x').expect(404);
  expect(app.kernel.main.root.existing(Storage)).toBeUndefined();
  await http.get('/storage/b/x').expect(404);
  expect([app.kernel.main.root.existing(Storage), opened]).toEqual([expect.any(Storage), ['b']]);
});

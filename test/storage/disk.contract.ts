import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { beforeEach, describe, expect, it } from '@jest/globals';
import type { BootstrapOptions } from 'postern';
import { Storage, StorageModule, type DiskDriver } from 'postern/storage';
import { latch, serve } from '../support/app.js';

export const BAD_PATHS = [
  ...['', '.', '..', '../x', 'a/../../x', 'a/./b', 'a/..', '.. /x', '/tmp/x', '//x', 'C:/x', 'c:x', 'a//b', 'a/'],
  ...['..\\x', 'a\\b', 'a\0.png', 'a\nb', '\ud800', '%2e%2e/x', 'a%2Fb', '%252e%252e/x', 'a%5cb', 'a%00'],
  ...['.postern-1', 'x'.repeat(256), 'x/'.repeat(500) + 'x', ['a'], undefined, 7],
] as string[];

/** What every driver must do. `make` gives an empty disk on each call. */
export function diskContract(name: string, make: (isPublic: boolean) => DiskDriver, options?: () => BootstrapOptions) {
  describe(`the ${name} disk`, () => {
    let storage: Storage;

    beforeEach(async () => {
      const imports = [StorageModule.forRoot({ disks: { main: make(false), open: make(true) } })];
      storage = await (await serve({ imports }, options?.())).app.make(Storage);
    });

    it('stores text, bytes, streams and nothing', async () => {
      const bytes = randomBytes(300);
      await storage.put('text.txt', 'Grüße 😀');
      await storage.put('deep/er/bytes', new Uint8Array(bytes));
      await storage.put('node', Readable.from(['a', Buffer.from('b')]));
      await storage.put('web', new Blob(['web']).stream());
      await storage.put('empty', '');
      expect(await storage.getText('text.txt')).toBe('Grüße 😀');
      expect((await storage.get('deep/er/bytes')).equals(bytes)).toBe(true);
      expect(await text(await storage.stream('node'))).toBe('ab');
      expect(await storage.getText('web')).toBe('web');
      expect(await storage.getText('empty')).toBe('');
      const { size, modifiedAt } = await storage.stat('deep/er/bytes');
      expect(size).toBe(300);
      expect(Math.abs(modifiedAt.getTime() - Date.now())).toBeLessThan(120_000);
    });

    it('stores a large stream of unknown length', async () => {
      const parts = Array.from({ length: 6 }, () => randomBytes(1024 * 1024));
      await storage.put('large', Readable.from(parts));
      expect((await storage.get('large')).equals(Buffer.concat(parts))).toBe(true);
    });

    it('replaces and deletes a file, and keeps disks apart', async () => {
      await storage.put('a/b', 'the old one');
      await storage.put('a/b', 'new');
      expect(await storage.disk('main').getText('a/b')).toBe('new');
      expect(await storage.disk('open').exists('a/b')).toBe(false);
      await storage.delete('a');
      expect(await storage.exists('a/b')).toBe(true);
      await storage.delete('a/b');
      await storage.delete('a/b');
      expect(await storage.exists('a/b')).toBe(false);
      await storage.put('a', 'a file where a directory was');
      expect(await storage.list()).toEqual(['a']);
    });

    it('reports a missing file, and a directory, as a coded 404', async () => {
      await storage.put('dir/file', 'x');
      for (const path of ['missing', 'dir', 'dir/file/below']) {
        expect(await storage.exists(path)).toBe(false);
        for (const method of ['get', 'stream', 'stat'] as const)
          await expect(storage[method](path)).rejects.toMatchObject({ status: 404, code: 'E_FILE_NOT_FOUND' });
      }
    });

    it('lists a directory, and not its namesakes', async () => {
      expect(await storage.list()).toEqual([]);
      const paths = ['a/1', 'a/2', 'a/3', 'a/sub/4', 'ab/5', 'top'];
      for (const path of paths.toReversed()) await storage.put(path, 'x');
      expect(await storage.list()).toEqual(paths);
      expect(await storage.list('a')).toEqual(paths.slice(0, 4));
      expect(await storage.list('a/', { recursive: false })).toEqual(paths.slice(0, 3));
      expect(await storage.list('', { recursive: false })).toEqual(['top']);
      expect([...(await storage.list('none')), ...(await storage.list('top'))]).toEqual([]);
    });

    it('refuses every path that could leave the root', async () => {
      const refusal = { status: 400, code: 'E_INVALID_FILE_PATH' };
      for (const path of BAD_PATHS) {
        await expect(storage.put(path, 'x')).rejects.toMatchObject(refusal);
        for (const method of ['get', 'stream', 'stat', 'exists', 'delete'] as const)
          await expect(storage[method](path)).rejects.toMatchObject(refusal);
        await expect(storage.temporaryUrl(path, '1m')).rejects.toMatchObject(refusal);
        expect(() => storage.disk('open').url(path)).toThrow('The file path');
      }
      for (const path of ['..', '/', '../x', 'a//']) await expect(storage.list(path)).rejects.toMatchObject(refusal);
      expect(await storage.list()).toEqual([]);
    });

    it('shows nothing of a write until it is complete', async () => {
      await storage.put('old', 'before');
      const [started, finish] = [[latch(), latch()], latch()];
      const writes = ['old', 'new'].map((path, index) =>
        storage.put(
          path,
          (async function* () {
            yield 'half';
            started[index].open();
            await finish.opened;
            yield ' and half';
          })(),
        ),
      );
      await Promise.all(started.map(({ opened }) => opened));
      expect([await storage.list(), await storage.exists('new')]).toEqual([['old'], false]);
      expect(await storage.getText('old')).toBe('before');
      finish.open();
      await Promise.all(writes);
      expect([await storage.getText('old'), await storage.getText('new')]).toEqual(['half and half', 'half and half']);
    });

    it.each([10, 6 * 1024 * 1024])('keeps the old file when the source fails after %d bytes', async (size) => {
      await storage.put('file', 'before');
      async function* failing() {
        yield Buffer.alloc(size);
        throw new Error('The source broke');
      }
      await expect(storage.put('file', failing())).rejects.toThrow('The source broke');
      expect([await storage.list(), await storage.getText('file')]).toEqual([['file'], 'before']);
    });

    it('stores nothing from a stream that never opens or is cut short, or from other values', async () => {
      await expect(storage.put('a', createReadStream(`${import.meta.dirname}/missing`))).rejects.toThrow('ENOENT');
      const cut = new PassThrough();
      cut.write('half');
      const writing = storage.put('a', cut);
      cut.destroy();
      await expect(writing).rejects.toThrow('Premature close');
      for (const value of [undefined, { a: 1 }, Readable.from([1])] as never[])
        await expect(storage.put('a', value)).rejects.toMatchObject({ code: 'E_INVALID_FILE_CONTENTS' });
      expect(await storage.list()).toEqual([]);
    });

    it('gives URLs that fetch the file, whatever its name', async () => {
      const path = "a b/ü+&#?'(1) 100%.txt";
      await storage.disk('open').put(path, 'public');
      await storage.put(path, 'private');
      expect(await storage.list()).toEqual([path]);
      expect(await (await fetch(storage.disk('open').url(path))).text()).toBe('public');
      const response = await fetch(await storage.temporaryUrl(path, '5m', { filename: 'Büro "1"\r\n.txt' }));
      expect(await response.text()).toBe('private');
      expect(response.headers.get('content-disposition')).toBe(
        `attachment; filename="B_ro _1___.txt"; filename*=UTF-8''B%C3%BCro%20%221%22__.txt`,
      );
    });

    it('has no lasting URL when it is private', async () => {
      expect(() => storage.url('a')).toThrow('E_PRIVATE_DISK');
      await expect(storage.temporaryUrl('a', 0)).rejects.toThrow('E_INVALID_URL_LIFETIME');
      await expect(storage.temporaryUrl('a', 'never')).rejects.toThrow('E_INVALID_DURATION');
    });

    it.each([
      ['page.html', 'application/octet-stream', 'attachment'],
      ['code.js', 'application/octet-stream', 'attachment'],
      ['image.SVG', 'image/svg+xml', 'attachment'],
      ['image.png', 'image/png', 'inline'],
    ])('serves %s as %s, %s', async (path, type, disposition) => {
      await storage.disk('open').put(path, '<script>alert(1)</script>');
      const response = await fetch(storage.disk('open').url(path));
      await response.text();
      expect(response.headers.get('content-type')).toBe(type);
      expect(response.headers.get('content-disposition')).toBe(disposition);
    });
  });
}

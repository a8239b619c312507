import { existsSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PassThrough } from 'node:stream';
import { describe, expect, it } from '@jest/globals';
import { Environment } from 'postern';
import { localDisk, Storage, FakeStorage, StorageModule, type StorageOptions } from 'postern/storage';
import { boot } from '../support/app.js';
import { diskContract } from './disk.contract.js';
import { newFolder } from './scratch.js';

const make = (isPublic: boolean) => localDisk({ root: newFolder(), public: isPublic });
diskContract('local', make);
diskContract('fake', make, () => ({ overrides: [new FakeStorage().provider] }));

async function open(root = newFolder()) {
  const app = await boot({ imports: [StorageModule.forRoot({ disks: { main: localDisk({ root }) } })] });
  return { root, storage: await app.make(Storage) };
}

describe('a local disk', () => {
  it('creates its folder on the first write, with files that only their owner reads', async () => {
    const { root, storage } = await open();
    await storage.exists('a');
    expect(existsSync(root)).toBe(false);
    await storage.put('a', 'x');
    expect(statSync(join(root, 'a')).mode & 0o077).toBe(0);
  });

  it('follows no symbolic link below its root, though the root may be one', async () => {
    const [outside, real, root] = [newFolder(), newFolder(), newFolder()];
    for (const folder of [outside, real]) mkdirSync(folder);
    writeFileSync(join(outside, 'secret'), 'secret');
    symlinkSync(real, root);
    symlinkSync(outside, join(real, 'dir'));
    symlinkSync(join(outside, 'secret'), join(real, 'file'));
    const { storage } = await open(root);

    for (const path of ['file', 'dir/secret']) {
      await expect(storage.get(path)).rejects.toMatchObject({ code: 'E_FILE_NOT_FOUND' });
      await storage.delete(path);
    }
    expect([await storage.list(), await storage.list('dir')]).toEqual([[], []]);
    await expect(storage.put('dir/new/x', 'x')).rejects.toMatchObject({ code: 'E_INVALID_FILE_PATH' });
    await storage.put('file', 'replaces the link');
    expect(readdirSync(outside)).toEqual(['secret']);
    expect(statSync(join(outside, 'secret')).size).toBe(6);
  });

  it('leaves no litter after a failed write', async () => {
    const { root, storage } = await open();
    await storage.put('dir/file', 'x');
    async function* failing() {
      yield 'half';
      throw new Error('broke');
    }
    await expect(storage.put('new/file', failing())).rejects.toThrow('broke');
    for (const path of ['dir', 'dir/file/below'])
      await expect(storage.put(path, 'x')).rejects.toMatchObject({ status: 409, code: 'E_FILE_PATH_CONFLICT' });
    expect(readdirSync(root, { recursive: true })).toEqual(['dir', 'dir/file']);
  });

  it('holds one whole version after parallel writes, and loses none to deletions beside it', async () => {
    const { storage } = await open();
    await Promise.all([...'abcdef'].map((letter) => storage.put('same', letter.repeat(200_000))));
    expect(new Set(await storage.getText('same')).size).toBe(1);
    await Promise.all(
      ['a', 'b'].map(async (name) => {
        for (let round = 0; round < 15; round++) {
          await storage.put(`x/y/${name}`, name);
          expect(await storage.getText(`x/y/${name}`)).toBe(name);
          await storage.delete(`x/y/${name}`);
        }
      }),
    );
  });

  it('gives a coded 503 while its folder is unusable, releases the source, and recovers', async () => {
    const { root, storage } = await open();
    writeFileSync(root, 'in the way');
    const source = new PassThrough();
    await expect(storage.put('a', source)).rejects.toMatchObject({ status: 503, code: 'E_STORAGE_UNAVAILABLE' });
    await expect(storage.get('a')).rejects.toMatchObject({ status: 503, code: 'E_STORAGE_UNAVAILABLE' });
    expect(source.destroyed).toBe(true);
    rmSync(root);
    await storage.put('a', 'x');
    expect(await storage.getText('a')).toBe('x');
  });
});

describe('StorageModule', () => {
  it('has a private and a public disk by default, and tells a web server where the public one is', async () => {
    const storage = await (await boot({ imports: [StorageModule] })).make(Storage);
    expect(storage).toMatchObject({ name: 'local', isPublic: false, root: resolve('storage/private') });
    expect(storage.publicFolders()).toEqual([
      { disk: 'public', root: resolve('storage/public'), path: '/storage/public' },
    ]);
    expect(() => storage.disk('pubic')).toThrow(/E_UNKNOWN_DISK.*Did you mean 'public'/);
  });

  it('takes options from other services', async () => {
    const useFactory = (environment: Environment) => ({
      default: 'cdn',
      disks: { other: make(false), cdn: localDisk({ root: newFolder(), public: true, url: environment.get('CDN') }) },
    });
    const imports = [StorageModule.forRootAsync({ inject: [Environment], useFactory })];
    const app = await boot({ imports }, { env: { CDN: 'https://cdn.example/' } });
    expect((await app.make(Storage)).url('a b.png')).toBe('https://cdn.example/a%20b.png');
  });

  it.each<[StorageOptions, string]>([
    [{ default: 'nope' }, 'E_UNKNOWN_DISK'],
    [{ path: '/' }, 'cannot be served'],
    [{ disks: { 'a/b': make(false) } }, 'cannot name a disk'],
    [{ disks: { a: { root: 'x' } as never } }, 'has no driver'],
    [{ disks: { a: localDisk({ root: 'x/y' }), b: localDisk({ root: 'x', public: true }) } }, 'lies within'],
  ])('stops the boot at a mistake (%#)', async (options, message) => {
    await expect(boot({ imports: [StorageModule.forRoot(options)] })).rejects.toThrow(message);
  });
});

describe('FakeStorage', () => {
  it('records what is stored and touches no folder', async () => {
    const [fake, root] = [new FakeStorage(), newFolder()];
    expect(() => fake.files()).toThrow('E_STORAGE_NOT_FAKED');
    const imports = [StorageModule.forRoot({ disks: { main: localDisk({ root }), other: make(true) } })];
    await (await (await boot({ imports }, { overrides: [fake.provider] })).make(Storage)).put('a.txt', 'hello');

    expect([fake.files(), fake.files('other'), existsSync(root)]).toEqual([['a.txt'], [], false]);
    expect(fake.contents('a.txt')?.toString()).toBe('hello');
    fake.assertExists('a.txt');
    fake.assertMissing('a.txt', 'other');
    expect(() => fake.assertExists('b.txt')).toThrow("Expected 'b.txt' to be stored. The disk 'main' holds: a.txt.");
    expect(() => fake.assertMissing('a.txt')).toThrow('not to be stored');
    expect(() => fake.assertMissing('a.txt', 'typo')).toThrow('E_UNKNOWN_DISK');
    fake.reset();
    expect(fake.files()).toEqual([]);
  });
});

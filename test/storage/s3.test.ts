import { fork, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { s3Disk, Storage, StorageModule, type S3DiskOptions } from 'postern/storage';
import { serve } from '../support/app.js';
import { tcpProxy } from '../support/tcp-proxy.js';
import { diskContract } from './disk.contract.js';
import { newFolder } from './scratch.js';

let s3rver: ChildProcess;
let endpoint: string;

beforeAll(async () => {
  const execArgv = ['--openssl-legacy-provider'];
  s3rver = fork(`${import.meta.dirname}/s3rver.cjs`, [newFolder()], { execArgv, stdio: 'ignore' });
  endpoint = `http://127.0.0.1:${(await once(s3rver, 'message'))[0]}`;
});
afterAll(() => void s3rver.kill());

/** Credentials, region, endpoint and mode are all explicit, so that the SDK asks no other host for them. */
const make = (options: Partial<S3DiskOptions> = {}) =>
  s3Disk({
    bucket: 'files',
    region: 'us-east-1',
    endpoint,
    credentials: { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' },
    client: { defaultsMode: 'standard' },
    prefix: randomUUID(),
    timeout: '30s',
    // So small that every listing in these tests takes several pages.
    pageSize: 2,
    ...options,
  });

async function open(options?: Partial<S3DiskOptions>) {
  const { app, http } = await serve({ imports: [StorageModule.forRoot({ disks: { s3: make(options) } })] });
  return { http, storage: await app.make(Storage) };
}

diskContract('S3', (isPublic) => make({ public: isPublic }));

describe('an S3 disk', () => {
  const unavailable = { status: 503, code: 'E_STORAGE_UNAVAILABLE' };

  it('signs a URL with its lifetime, for 7 days at most', async () => {
    const { storage } = await open({ prefix: 'up' });
    const url = new URL(await storage.temporaryUrl('a.html', '5m'));
    expect(url.origin + url.pathname).toBe(`${endpoint}/files/up/a.html`);
    expect(Object.fromEntries(url.searchParams)).toMatchObject({
      'X-Amz-Expires': '300',
      'X-Amz-Signature': expect.stringMatching(/^[\da-f]{64}$/),
      'response-content-type': 'application/octet-stream',
    });
    await expect(storage.temporaryUrl('a', '8d')).rejects.toThrow('E_INVALID_URL_LIFETIME');
  });

  it('works out its public address without connecting', () => {
    const base = { bucket: 'b', region: 'eu-west-1' };
    expect(s3Disk(base).url).toBe('https://b.s3.eu-west-1.amazonaws.com');
    expect(s3Disk({ ...base, bucket: 'b.c' }).url).toBe('https://s3.eu-west-1.amazonaws.com/b.c');
    expect(s3Disk({ ...base, url: 'https://cdn.example/', prefix: 'up/' }).url).toBe('https://cdn.example/up');
    for (const mistake of [{ bucket: '' }, { endpoint: 'localhost:9000' }, { prefix: '../x' }])
      expect(() => s3Disk({ ...base, ...mistake })).toThrow('E_INVALID_DISK');
  });

  it('is not served by the application', async () => {
    const { storage, http } = await open({ public: true });
    await storage.put('a.txt', 'x');
    await http.get('/storage/s3/a.txt').expect(404);
  });

  it('does not take a missing bucket for a missing file', async () => {
    const { storage } = await open({ bucket: 'absent' });
    await expect(storage.get('a')).rejects.toMatchObject(unavailable);
  });

  it.each(['cut', 'freeze'] as const)('gives a coded 503 after a %s, and recovers', async (outage) => {
    const proxy = await tcpProxy(endpoint);
    try {
      const { storage } = await open({ endpoint: proxy.url, timeout: '1500ms' });
      await storage.put('a', 'before');
      proxy[outage]();
      const calls = [storage.put('a', 'x'), storage.get('a'), storage.exists('a'), storage.list(), storage.delete('a')];
      await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject(unavailable)));
      proxy.restore();
      expect(await storage.getText('a')).toBe('before');
    } finally {
      await proxy.close();
    }
  });

  it('fails a download that is cut off, rather than ending it early', async () => {
    const proxy = await tcpProxy(endpoint);
    const { storage } = await open({ endpoint: proxy.url });
    await storage.put('large', Buffer.alloc(24 * 1024 * 1024));
    const download = await storage.stream('large');
    await proxy.close();
    await expect(buffer(download)).rejects.toMatchObject(unavailable);
  });
});

import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { FailedJobs, QueueWorker } from 'postern/queue';
import { ROOT } from '../support/package.js';
import { removeRedisKeys, uniqueName } from '../support/services.js';
import { restoreRedis } from './redis-dump.js';
import { Received, RICH_VALUE, TEXT } from './sample-app.js';
import { openStoreApp } from './store-app.js';

const SAMPLES = join(ROOT, 'test/formats/samples');

describe.each(readdirSync(SAMPLES))('what %s has stored in Redis and in files', (version) => {
  const prefix = `${uniqueName()}:`;
  let opened: Awaited<ReturnType<typeof openStoreApp>>;
  let folder: string;

  beforeAll(async () => {
    const { redis, files } = JSON.parse(readFileSync(join(SAMPLES, version, 'stores.json'), 'utf8'));
    folder = mkdtempSync(join(tmpdir(), 'postern-'));
    for (const [file, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), text);
    }
    await restoreRedis(prefix, redis);
    opened = await openStoreApp(prefix, folder);
  });
  afterAll(async () => {
    await opened?.close();
    rmSync(folder, { recursive: true });
    await removeRedisKeys(prefix);
  });

  async function work() {
    await (await opened.app.make(QueueWorker)).drain();
    return (await opened.app.make(Received)).payloads.splice(0).sort((a, b) => a.kind.localeCompare(b.kind));
  }

  it('reads the state, and goes on counting', async () => {
    expect(await opened.state.get('text')).toBe(TEXT);
    expect((await opened.state.increment('counter', 1)).value).toBe(42);
  });

  it.each(['redis', 'files'])('reads the value cached in %s', async (store) => {
    expect(await opened.cache.store(store).get(TEXT)).toEqual(RICH_VALUE);
  });

  it('runs the waiting jobs, then lists the failed one and retries it', async () => {
    expect(await work()).toEqual(['delayed', 'encrypted', 'plain'].map((kind) => ({ ...RICH_VALUE, kind })));
    const failed = await opened.app.make(FailedJobs);
    const payload = { ...RICH_VALUE, kind: 'failed' };
    const error = expect.stringContaining(TEXT);
    expect(await failed.list()).toMatchObject([{ name: 'samples.flaky', queue: 'flaky', payload, error }]);
    expect(await failed.retryAll()).toBe(1);
    expect(await work()).toEqual([payload]);
  });
});

import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Queue, QueueWorker } from 'postern/queue';
import { removeRedisKeys, uniqueName } from '../support/services.js';
import { dumpRedis } from './redis-dump.js';
import { RecordJob, RICH_VALUE, TEXT } from './sample-app.js';
import { openStoreApp } from './store-app.js';

const [prefix, folder] = [`${uniqueName()}:`, mkdtempSync(join(tmpdir(), 'postern-'))];
const { app, state, cache, FlakyJob, close } = await openStoreApp(prefix, folder, true);

await state.set('text', TEXT);
await state.increment('counter', 41);
for (const store of ['redis', 'files']) await cache.store(store).put(TEXT, RICH_VALUE);

const queue = await app.make(Queue);
await queue.dispatch(FlakyJob, { ...RICH_VALUE, kind: 'failed' });
await (await app.make(QueueWorker)).drain();
await queue.dispatch(RecordJob, { ...RICH_VALUE, kind: 'plain' });
await queue.dispatch(RecordJob, { ...RICH_VALUE, kind: 'encrypted' }, { encrypted: true });
// Dispatched long ago, so that it is due whenever the sample is read.
Date.now = () => 1e12;
await queue.dispatch(RecordJob, { ...RICH_VALUE, kind: 'delayed' }, { delay: '1s' });
await close();

const files = readdirSync(folder, { recursive: true })
  .filter((file) => statSync(join(folder, file)).isFile())
  .map((file) => [file, readFileSync(join(folder, file), 'utf8')]);
const stores = { redis: await dumpRedis(prefix), files: Object.fromEntries(files) };
writeFileSync(join(process.argv[2], 'stores.json'), `${JSON.stringify(stores, null, 2)}\n`, { flag: 'wx' });
await removeRedisKeys(prefix);
rmSync(folder, { recursive: true });

import { afterAll } from '@jest/globals';
import { Redis } from 'ioredis';
import { REDIS_URL, uniqueName } from '../support/services.js';

/** Makes Redis options, each with a prefix of its own. Their keys are removed after the file's tests. */
export function ownRedis() {
  const root = uniqueName();
  let made = 0;
  afterAll(async () => {
    const client = new Redis(REDIS_URL);
    for await (const keys of client.scanStream({ match: `${root}*`, count: 1000 }))
      if (keys.length > 0) await client.del(keys);
    client.disconnect();
  });
  return (suffix = String(made++)) => ({ url: REDIS_URL, prefix: `${root}:${suffix}:`, timeout: '20s' });
}

import { afterAll } from '@jest/globals';
import { REDIS_URL, removeRedisKeys, uniqueName } from '../support/services.js';

/** Makes Redis options, each with a prefix of its own. Their keys are removed after the file's tests. */
export function ownRedis() {
  const root = uniqueName();
  let made = 0;
  afterAll(() => removeRedisKeys(root));
  return (suffix = String(made++)) => ({ url: REDIS_URL, prefix: `${root}:${suffix}:`, timeout: '20s' });
}

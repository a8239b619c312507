import { afterEach, beforeEach, describe } from '@jest/globals';
import { Redis } from 'ioredis';
import { redisState } from 'postern/redis';
import { REDIS_URL, uniqueName } from '../support/services.js';
import { revocationContract } from './revocation.contract.js';

let prefix: string;

beforeEach(() => void (prefix = `${uniqueName()}:`));

afterEach(async () => {
  const redis = new Redis(REDIS_URL);
  const keys = await redis.keys(`${prefix}*`);
  if (keys.length > 0) await redis.del(keys);
  await redis.quit();
});

describe('revocation on Redis', () => {
  revocationContract(() => ({ auth: { store: redisState({ url: REDIS_URL, prefix }) } }));
});

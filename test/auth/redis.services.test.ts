import { beforeEach, describe } from '@jest/globals';
import { redisState, type RedisOptions } from 'postern/redis';
import { ownRedis } from '../redis/own-redis.js';
import { revocationContract } from './revocation.contract.js';

const freshRedis = ownRedis();

describe('revocation on Redis', () => {
  let options: RedisOptions;

  beforeEach(() => void (options = freshRedis()));

  revocationContract(() => ({ auth: { store: redisState(options) } }));
});

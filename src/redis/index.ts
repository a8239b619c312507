export type { RedisOptions } from './redis-options.js';
export { redisState } from './redis-state.js';

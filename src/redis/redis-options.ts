import { toMilliseconds, type Duration } from '../core/duration.js';
import { PosternError } from '../core/postern-error.js';

/** What every Redis driver takes. */
export interface RedisOptions {
  /** A `redis://` or `rediss://` address. Default: `REDIS_URL`, else the local server. */
  url?: string;
  /** Goes before every key, to keep applications on one server apart. Default: `postern:`. */
  prefix?: string;
  /** How long to wait for a connection, and for an answer. Default: 2 seconds. */
  timeout?: Duration;
  /** Further options of ioredis, such as `tls` or `sentinels`. */
  client?: Readonly<Record<string, unknown>>;
}

export function checkRedisUrl(url: string): string {
  if (/^rediss?:\/\//.test(url) && URL.canParse(url)) return url;
  // The address is left out, since it may hold a password.
  throw new PosternError(
    'E_INVALID_REDIS_OPTIONS',
    "The Redis address is not a redis:// or rediss:// URL. Give one such as 'redis://127.0.0.1:6379'.",
  );
}

export function redisTimeout({ timeout = '2s' }: RedisOptions): number {
  const milliseconds = toMilliseconds(timeout, "Redis's timeout");
  if (milliseconds > 0 && milliseconds < 2 ** 31) return milliseconds;
  throw new PosternError('E_INVALID_REDIS_OPTIONS', "Redis's timeout is zero or too long. Give one such as '2s'.");
}

/** For a driver's factory, so that a mistake stops the boot rather than the first request. */
export function checkRedisOptions(options: RedisOptions): void {
  if (options.url !== undefined) checkRedisUrl(options.url);
  redisTimeout(options);
}

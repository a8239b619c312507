import { defineConfig, env } from 'postern';

export class BlogConfig extends defineConfig({
  port: env.port('PORT', { default: 3000 }),
  host: env.string('HOST', { default: '127.0.0.1' }),
  publicUrl: env.url('APP_URL', { optional: true }),
  storagePath: env.string('STORAGE_PATH', { default: 'storage' }),
  /** Moves state and broadcasts from the database and memory to Redis. */
  redisUrl: env.url('REDIS_URL', { optional: true }),
  redisPrefix: env.string('REDIS_PREFIX', { default: 'blog:' }),
  /** Only in the database is a job saved together with its comment. Redis can miss one in a crash or an outage. */
  queueDriver: env.oneOf('QUEUE_DRIVER', ['database', 'redis'], { default: 'database' }),
  /** Seconds until the job of a worker that died runs again. */
  queueLease: env.duration('QUEUE_LEASE', { default: 30 }),
  /** Without it, mail is printed in the terminal. */
  mailUrl: env.url('MAIL_URL', { optional: true }),
  mailFrom: env.string('MAIL_FROM', { default: 'Blog <blog@localhost>' }),
  /** Without it, nobody may read /metrics. */
  metricsToken: env.string('METRICS_TOKEN', { optional: true }),
}) {
  /** Without APP_URL, links lead to the address that the blog listens on. */
  get url(): string | undefined {
    const host = this.host.includes(':') ? `[${this.host}]` : this.host;
    return this.publicUrl ?? (this.port === 0 ? undefined : `http://${host}:${this.port}`);
  }

  get redis(): { url: string; prefix: string } | undefined {
    return this.redisUrl === undefined ? undefined : { url: this.redisUrl, prefix: this.redisPrefix };
  }
}

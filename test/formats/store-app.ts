import { Module, ModuleRef, bootstrap } from 'postern';
import { Cache, CacheModule, fileCache, redisCache } from 'postern/cache';
import { bullmqQueue, Job, QueueModule, UnrecoverableError } from 'postern/queue';
import { redisState } from 'postern/redis';
import { REDIS_URL } from '../support/services.js';
import { APP_KEY, Received, RecordJob, TEXT } from './sample-app.js';

/** An application on the stores that the blog's database stands in for. With `failing`, `FlakyJob` fails for good. */
export async function openStoreApp(prefix: string, directory: string, failing = false) {
  const redis = { url: REDIS_URL, prefix };

  @Job('samples.flaky', { queue: 'flaky' })
  class FlakyJob {
    constructor(private readonly received: Received) {}

    handle(payload: object) {
      // A real stack would put the writer's paths in the sample.
      if (failing) throw Object.assign(new UnrecoverableError(TEXT), { stack: `UnrecoverableError: ${TEXT}` });
      this.received.payloads.push(payload);
    }
  }

  @Module({
    imports: [
      CacheModule.forRoot({ default: 'redis', stores: { redis: redisCache(redis), files: fileCache({ directory }) } }),
      QueueModule.forRoot({ driver: bullmqQueue(redis) }),
    ],
    providers: [Received, RecordJob, FlakyJob],
  })
  class StoreModule {}

  const app = await bootstrap(StoreModule, { envFile: false, env: { APP_KEY }, logging: { level: 'silent' } });
  const state = await redisState(redis)(await app.make(ModuleRef));
  const close = () => Promise.all([state.close(), app.close()]);
  return { app, state, cache: await app.make(Cache), FlakyJob, close };
}

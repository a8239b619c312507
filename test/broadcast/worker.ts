// A process that never listens, as a queue worker: it broadcasts once and must then end by itself.
import { bootstrap, Module } from 'postern';
import { Broadcaster, BroadcastModule, publicChannel, redisBroadcast } from 'postern/broadcast';

const [url, prefix] = process.argv.slice(2);

@Module({
  imports: [
    BroadcastModule.forRoot({
      driver: redisBroadcast({ url, prefix, timeout: 20 }),
      channels: [publicChannel('news')],
    }),
  ],
})
class WorkerModule {}

const app = await bootstrap(WorkerModule, { envFile: false });
await (await app.make(Broadcaster)).broadcast('news', 'done', { pid: process.pid });
await app.close();

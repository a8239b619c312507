// Prints which drivers are loaded after each step. It runs as a process, since Jest has a module registry of its own.
import { createRequire } from 'node:module';
import { bootstrap, Module } from 'postern';
import { BroadcastModule, publicChannel, redisBroadcast } from 'postern/broadcast';
import { s3Disk, Storage, StorageModule } from 'postern/storage';

const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
const s3 = s3Disk({
  bucket: 'b',
  region: 'us-east-1',
  endpoint: 'http://127.0.0.1',
  credentials,
  client: { defaultsMode: 'standard' },
});

@Module({
  imports: [
    BroadcastModule.forRoot({ driver: redisBroadcast(), channels: [publicChannel('news')] }),
    StorageModule.forRoot({ disks: { s3 } }),
  ],
})
class AppModule {}

const { cache } = createRequire(import.meta.url);
const loaded = () =>
  ['engine.io', 'ioredis', '@aws-sdk'].filter((name) => Object.keys(cache).some((path) => path.includes(`/${name}/`)));

const app = await bootstrap(AppModule, { envFile: false });
await app.listen(0, '127.0.0.1');
await fetch(`${app.url}/anything`);
const storage = await app.make(Storage);
const steps = [loaded()];
await fetch(`${app.url}/socket.io/?EIO=4&transport=polling`);
steps.push(loaded());
// Signing needs the SDK and no connection.
await storage.temporaryUrl('a', '1m');
steps.push(loaded());
await app.close();
console.log(JSON.stringify(steps));

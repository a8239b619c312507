import { afterEach } from '@jest/globals';
import { bootstrap, Module, type Application, type BootstrapOptions, type DynamicModule } from 'postern';
import supertest from 'supertest';

export type Metadata = Omit<DynamicModule, 'module'>;

const open: Application[] = [];

afterEach(async () => {
  for (const app of open.splice(0).reverse()) await app.close().catch(() => {});
});

/** Boots an application from a root module's metadata. It closes after the test. */
export async function boot(metadata: Metadata, options: BootstrapOptions = {}) {
  @Module(metadata)
  class AppModule {}
  const app = await bootstrap(AppModule, {
    envFile: false,
    ...options,
    http: { shutdownSignals: [], ...options.http },
  });
  open.push(app);
  return app;
}

/** Boots an application and serves it on loopback. `http` is a supertest client. */
export async function serve(metadata: Metadata, options: BootstrapOptions = {}) {
  const app = await boot(metadata, options);
  const server = await app.listen(0, '127.0.0.1');
  return { app, server, url: app.url!, http: supertest(app.url!) };
}

/** Collects log entries: pass `logging` among the bootstrap options. */
export function captureLogs() {
  const entries = [];
  return {
    entries,
    logging: { level: 'trace' as const, destination: { write: (line) => entries.push(JSON.parse(line)) } },
  };
}

/** A promise that the test settles by hand, to order concurrent work without timing. */
export function latch<T = void>() {
  let open: (value: T) => void;
  const opened = new Promise<T>((resolve) => (open = resolve));
  return { opened, open: open! };
}

import { Hasher } from '../auth/passwords/hasher.js';
import { BUILT_INS } from '../bootstrap.js';
import { Environment, readEnvFile } from '../core/config/environment.js';
import type { Provider } from '../core/injection/provider.js';
import type { Class } from '../core/injection/token.js';
import type { DynamicModule, ModuleMetadata } from '../core/modules/module.decorator.js';
import { loadPeer } from '../core/optional-peer.js';
import { Application, type BootstrapOptions } from '../http/application.js';
import { Scheduler } from '../schedule/scheduler.js';
import { Actors } from './actors.js';
import { createFakes, type FakeName } from './fakes.js';
import { TestApp } from './test-app.js';
import { createClient } from './test-client.js';
import type { TestDatabases } from './test-databases.js';

export interface TestAppOptions extends BootstrapOptions {
  /** The services to replace with fakes, or `true` for all. */
  fakes?: boolean | readonly FakeName[];
  /**
   * Where to create the test's databases: `'sqlite'`, or the URL of a PostgreSQL or MySQL server.
   * `false` creates and migrates nothing, and leaves the connections as configured. Default: `TEST_DATABASE_URL`, else SQLite.
   */
  database?: string | false;
  /** Goes before the path of every client's request, such as `/api/v1`. */
  basePath?: string;
  /** `false` hashes passwords at the application's own cost. */
  cheapHashing?: boolean;
}

class TestModule {}

/** A built-in rather than an override, so that an application's own hasher stays. */
const CHEAP_HASHER: Provider = {
  provide: Hasher,
  useFactory: () => new Hasher({ hashing: { memoryCost: 8, timeCost: 1 } }),
};

function rootOf(root: Class | DynamicModule | ModuleMetadata): Class | DynamicModule {
  return typeof root === 'object' && root !== null ? { module: TestModule, ...root } : root;
}

async function databasesFor({ database, ...options }: TestAppOptions): Promise<TestDatabases | undefined> {
  if (database === false) return undefined;
  const { TestDatabases } = await import('./test-databases.js');
  return TestDatabases.create(database ?? Environment.load(options).get('TEST_DATABASE_URL') ?? 'sqlite');
}

/**
 * Boots an application on fresh, migrated databases and serves it on loopback. Close it after the test.
 *
 * @example const app = await createTestApp(AppModule, { fakes: ['mail'] });
 */
export async function createTestApp(
  root: Class | DynamicModule | ModuleMetadata,
  options: TestAppOptions = {},
): Promise<TestApp> {
  const { envFile = '.env.test', basePath = '', cheapHashing = true } = options;
  const { default: supertest } = await loadPeer('supertest', 'createTestApp()', () => import('supertest'));
  const { fakes, providers } = createFakes(options.fakes);
  const databases = await databasesFor({ ...options, envFile });
  let booted: Application | undefined;
  const close = async (): Promise<void> => {
    try {
      await booted?.close();
    } finally {
      await databases?.drop();
    }
  };

  try {
    const settings: BootstrapOptions = {
      ...options,
      envFile,
      env: {
        NODE_ENV: 'test',
        // The shell's is the developer's own, with their sessions and jobs in it.
        REDIS_URL: envFile === false ? undefined : readEnvFile(envFile).REDIS_URL,
        ...options.env,
        ...(databases && { DATABASE_URL: databases.main.url }),
      },
      http: { shutdownSignals: [], ...options.http },
      overrides: [...(databases ? [databases.provider] : []), ...providers, ...(options.overrides ?? [])],
    };
    const builtIns = cheapHashing ? [...BUILT_INS, CHEAP_HASHER] : BUILT_INS;
    const application = (booted = await Application.create(rootOf(root), settings, builtIns, false));
    const { kernel } = application;
    const actors = await kernel.run(async () => {
      // Start-up hooks may need the application's tables, and may declare tables of their own.
      await databases?.migrate();
      await kernel.start(kernel.main);
      await databases?.migrate();
      if (Object.keys(fakes).includes('schedule') && kernel.main.root.has(Scheduler))
        await (await kernel.make(Scheduler)).start();
      return Actors.install(kernel);
    });
    await application.listen(0, '127.0.0.1');
    const base = application.url! + basePath.replace(/^\/*/, '/').replace(/\/$/, '');
    const client = () => createClient(supertest.agent(base), kernel, actors);
    return new TestApp({ application, fakes, databaseUrl: databases?.main.url, client, close });
  } catch (error) {
    // The first error is the one to report.
    await close().catch(() => {});
    throw error;
  }
}

import { expect, it } from '@jest/globals';
import { StateModule } from 'postern';
import { ApiModule } from 'postern/api';
import { DatabaseModule, databaseUrl } from 'postern/database';
import { redisState } from 'postern/redis';
import { serve } from '../support/app.js';
import { createDatabase, REDIS_URL, uniqueName } from '../support/services.js';
import { tcpProxy } from '../support/tcp-proxy.js';

it.each(['postgres', 'mariadb', 'redis'] as const)('is not ready while %s is down, and recovers', async (kind) => {
  const database = kind === 'redis' ? undefined : await createDatabase(kind);
  const proxy = await tcpProxy(database?.url ?? REDIS_URL);
  const backend = database
    ? DatabaseModule.forRoot({ connections: { main: databaseUrl(proxy.url) } })
    : StateModule.forRoot({ store: redisState({ url: proxy.url, prefix: uniqueName() }) });
  const { http, app } = await serve({ imports: [ApiModule.forRoot(), backend] });
  const untilReady = async () => {
    while ((await http.get('/health/ready')).status !== 200) await new Promise((resolve) => setTimeout(resolve, 100));
  };
  try {
    await untilReady();
    proxy.cut();
    expect((await http.get('/health/ready').expect(503)).text).not.toMatch(/127\.0\.0\.1|ECONN/);
    await http.get('/health').expect(200);
    proxy.restore();
    await untilReady();
  } finally {
    await app.close();
    await proxy.close();
    await database?.drop();
  }
});

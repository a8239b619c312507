import { bootstrap } from 'postern';
import { Migrator } from 'postern/database';
import { AppModule } from './app.module.js';
import { ConduitConfig } from './conduit.config.js';

const app = await bootstrap(AppModule);
try {
  await (await app.make(Migrator)).run();
  const { port, host } = await app.make(ConduitConfig);
  await app.listen(port, host);
  console.log(`Conduit is running at ${app.url}/api`);
} catch (error) {
  await app.close();
  throw error;
}

import { bootstrap } from 'postern';
import { Migrator } from 'postern/database';
import { AppModule } from './app.module.js';
import { BlogConfig } from './blog.config.js';

const app = await bootstrap(AppModule);
try {
  await (await app.make(Migrator)).run();
  const { port, host } = await app.make(BlogConfig);
  await app.listen(port, host);
  console.log(`The blog is running at ${app.url}`);
} catch (error) {
  await app.close();
  throw error;
}

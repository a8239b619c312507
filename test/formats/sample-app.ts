import { Controller, Get, Injectable, Module, Public, Signed, bootstrap } from 'postern';
import { CacheModule, databaseCache } from 'postern/cache';
import { Migrator } from 'postern/database';
import { FakeMail } from 'postern/mail';
import { Job } from 'postern/queue';
import { Cookies, Session, Web } from 'postern/session';
import { AppModule } from '../../examples/blog/src/app.module.js';

// The samples of every version were written with these values, so none of them may change.
export const APP_KEY = 'samples-only-Zk3v9Qw1Lx7Tn5Rb2Yc8Hd4Jf6Mg0Ps';
export const PASSWORD = 'a long and unusual passphrase';
export const TEXT = 'Zoë’s "text"; 😀';
export const RICH_VALUE = {
  text: TEXT,
  list: [1.5, null, true],
  at: new Date(1e12),
  big: 2n ** 70n,
  own: { $type: 'x' },
};
export const FIRST_POST = { title: 'First', body: 'A body of twenty characters.', tags: ['b', 'a'] };

@Injectable()
export class Received {
  readonly payloads: unknown[] = [];
}

@Job('samples.record')
export class RecordJob {
  constructor(private readonly received: Received) {}

  handle(payload: object) {
    this.received.payloads.push(payload);
  }
}

@Controller({ path: 'samples', prefix: false })
@Public()
class SampleController {
  constructor(
    private readonly session: Session,
    private readonly cookies: Cookies,
  ) {}

  @Get('write')
  @Web()
  write() {
    this.session.put('note', TEXT);
    this.cookies.set('note', TEXT, { maxAge: '1d' });
    return {};
  }

  @Get('read')
  @Web()
  async read() {
    return { session: await this.session.get('note'), cookie: this.cookies.get('note') };
  }

  @Get('signed')
  @Signed()
  signed() {
    return {};
  }
}

@Module({
  imports: [AppModule, CacheModule.forRoot({ stores: { main: databaseCache() } })],
  controllers: [SampleController],
  providers: [Received, RecordJob],
})
class SampleModule {}

/** Migrates `blog.db` in the folder and serves the blog on it, with routes and a job for the formats that it lacks. */
export async function openSampleApp(folder: string) {
  const mail = new FakeMail();
  const app = await bootstrap(SampleModule, {
    envFile: false,
    overrides: [mail.provider],
    http: { shutdownSignals: [] },
    env: {
      NODE_ENV: 'production',
      APP_KEY,
      APP_URL: 'https://blog.example.com',
      DATABASE_URL: `sqlite:${folder}/blog.db`,
      STORAGE_PATH: folder,
      REDIS_URL: undefined,
      LOG_LEVEL: 'error',
    },
  });
  await (await app.make(Migrator)).run();
  await app.listen(0, '127.0.0.1');
  return { app, mail, url: app.url! };
}

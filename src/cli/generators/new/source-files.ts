/** A new application's code, by path. */
export const SOURCE_FILES = {
  'ormconfig.ts': `import type { Environment } from 'postern';
import { databaseUrl, type DatabaseOptions } from 'postern/database';
import { CreateUsers{{time}} } from './src/migrations/{{time}}-create-users.js';
import { User } from './src/users/user.entity.js';

const DEVELOPMENT_URL = '{{databaseUrl}}';

/** The connections, for the application and for migrations alike. */
export default function ormconfig(environment: Environment): DatabaseOptions {
  return {
    default: 'main',
    connections: {
      main: {
        ...databaseUrl(environment.get('DATABASE_URL') ?? DEVELOPMENT_URL),
        entities: [User],
        migrations: [CreateUsers{{time}}],
      },
    },
  };
}
`,

  'src/main.ts': `import { bootstrap, Environment } from 'postern';
import { Migrator } from 'postern/database';
import { AppConfig } from './app.config.js';
import { AppModule } from './app.module.js';

const app = await bootstrap(AppModule);
try {
  // In production, \`postern migrate --force\` is a step of the deployment.
  if (!(await app.make(Environment)).isProduction) await (await app.make(Migrator)).run();
  const { port, host } = await app.make(AppConfig);
  await app.listen(port, host);
  console.log(\`Listening on \${app.url}\`);
} catch (error) {
  await app.close();
  throw error;
}
`,

  'src/app.config.ts': `import { defineConfig, env } from 'postern';

export class AppConfig extends defineConfig({
  port: env.port('PORT', { default: 3000 }),
  host: env.string('HOST', { default: '127.0.0.1' }),
  /** Without it, mail is printed in the terminal. */
  mailUrl: env.url('MAIL_URL', { optional: true }),
  mailFrom: env.string('MAIL_FROM', { optional: true }),
}) {}
`,

  'src/app.module.ts': `import { AuthorizationModule, ConfigModule, Environment, HttpModule, Module } from 'postern';
import { AccountsModule } from 'postern/accounts';
import { ApiModule } from 'postern/api';
import { DatabaseModule } from 'postern/database';
import { MailModule, smtpMail } from 'postern/mail';
import { databaseQueue, QueueModule } from 'postern/queue';
import ormconfig from '../ormconfig.js';
import { AppConfig } from './app.config.js';
{{homeImport}}import { User } from './users/user.entity.js';

@Module({
  imports: [
    ConfigModule.forRoot({ load: [AppConfig] }),
    HttpModule.forRoot({ prefix: 'api' }),
    DatabaseModule.forRootAsync({ inject: [Environment], useFactory: ormconfig }),
    // Sign-up, login and the guards: api (JWT, the default), token (personal tokens) and, with pages, web (session).
    AccountsModule.forRoot({ user: User{{web}} }),
    // A route with no guard, ability or @Public() stops the boot.
    AuthorizationModule.forRoot({ requireAccessRule: true }),
    // Serves /docs, /openapi.json and /health.
    ApiModule.forRoot(),
    QueueModule.forRoot({ driver: databaseQueue(), workInServer: true }),
    MailModule.forRootAsync({
      inject: [AppConfig],
      useFactory: ({ mailUrl, mailFrom }: AppConfig) => ({
        from: mailFrom,
        transport: mailUrl ? smtpMail(mailUrl) : undefined,
      }),
    }),
  ],
{{homeController}}})
export class AppModule {}
`,

  'src/users/user.entity.ts': `import { Column, CreateDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('users')
export class User {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column({ length: 100 })
  name!: string;

  @Column({ length: 254, unique: true })
  email!: string;

  @Column({ length: 255, select: false })
  password!: string;

  @Column({ type: Date, nullable: true })
  emailVerifiedAt!: Date | null;

  @CreateDateColumn()
  createdAt!: Date;
}
`,

  'src/users/user.factory.ts': `import { defineFactory } from 'postern/database';
import { User } from './user.entity.js';

/** Users for tests and seeders. No password matches \`!\`. */
export const userFactory = defineFactory(User, (n) => ({
  name: \`User \${n}\`,
  email: \`user\${n}@example.com\`,
  password: '!',
}));
`,

  'src/migrations/{{time}}-create-users.ts': `import { SchemaBuilder } from 'postern/database';
import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateUsers{{time}} implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await new SchemaBuilder(runner).create('users', (table) => {
      table.id();
      table.string('name', 100);
      table.string('email', 254).caseSensitive().unique();
      table.string('password', 255);
      table.dateTime('emailVerifiedAt').nullable();
      table.createdAt();
    });
  }

  async down(runner: QueryRunner): Promise<void> {
    await new SchemaBuilder(runner).drop('users');
  }
}
`,

  'test/accounts.test.ts': `import { afterEach, beforeEach, expect, it } from '@jest/globals';
import { createTestApp, type TestApp } from 'postern/testing';
import { AppModule } from '../src/app.module.js';

let app: TestApp;
beforeEach(async () => {
  app = await createTestApp(AppModule, { fakes: ['mail'] });
});
afterEach(() => app.close());

it('answers 401 to a guest', async () => {
  await app.client().get('/api/me').expect(401);
});

it('signs a user up, and knows them by their token', async () => {
  const ada = { name: 'Ada', email: 'ada@example.com', password: 'an unusual passphrase' };
  const { body } = await app.client().post('/api/auth/register').send(ada).expect(201);

  const me = await app.client().get('/api/me').auth(body.access_token, { type: 'bearer' }).expect(200);
  expect(me.body).toMatchObject({ email: ada.email });
  expect(me.body).not.toHaveProperty('password');
});
`,
};

/** What an application with pages adds. */
export const PAGE_FILES = {
  'src/home/home.controller.ts': `import { Controller, Get, Public } from 'postern';
import { Web } from 'postern/session';
import { view } from 'postern/views';
import { HomePage } from './home.page.js';

@Controller({ path: '/', prefix: false })
@Web()
export class HomeController {
  @Get()
  @Public()
  show() {
    return view(HomePage);
  }
}
`,

  'src/home/home.page.ts': `import { appLayout } from 'postern/accounts';
import { h, type SharedProps, type ViewNode } from 'postern/views';

export function HomePage({ site }: SharedProps): ViewNode {
  return [
    h('h1', { class: site.classes.title }, 'Welcome to ', site.name),
    h('p', { class: site.classes.lead }, 'This page is src/home/home.page.ts.'),
  ];
}

HomePage.layout = appLayout('Home');
`,

  'test/pages.test.ts': `import { afterEach, beforeEach, expect, it } from '@jest/globals';
import { createTestApp, type TestApp } from 'postern/testing';
import { AppModule } from '../src/app.module.js';
import { userFactory } from '../src/users/user.factory.js';

let app: TestApp;
beforeEach(async () => {
  app = await createTestApp(AppModule);
});
afterEach(() => app.close());

it('shows the home page to a guest', async () => {
  expect((await app.client().get('/').expect(200)).text).toContain('Welcome');
});

it('shows the dashboard to a user, and sends a guest to log in', async () => {
  const user = await userFactory.create();
  await app.actingAs(user, 'web').get('/dashboard').expect(200);
  await app.client().get('/dashboard').accept('html').expect('Location', '/login');
});
`,
};

export const WITH_PAGES = {
  web: '',
  homeImport: "import { HomeController } from './home/home.controller.js';\n",
  homeController: '  controllers: [HomeController],\n',
};

export const WITHOUT_PAGES = { web: ', web: false', homeImport: '', homeController: '' };

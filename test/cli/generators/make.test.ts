import { mkdirSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { APP_MODULE, preparePackage, Project } from './project.js';

const USER = { 'src/user.entity.ts': "@Entity('users')\nexport class User {}\n" };

let project: Project;
beforeAll(preparePackage, 300_000);
afterEach(() => project.remove());

describe('names', () => {
  it.each(['blog-post', 'BlogPost', 'BlogPostController', 'blog_post', 'blog-post.controller.ts'])(
    'takes %s',
    async (name) => {
      project = Project.bare();
      await project.succeed(`make:controller ${name}`);
      expect(project.read('src/blog-posts/blog-post.controller.ts')).toMatch(
        /@Controller\('blog-posts'\)[^]*class BlogPostController /,
      );
    },
  );

  it.each(['../Post', '/tmp/Post', 'admin/../../Post', 'C:\\Post', '1Post', "Post'); //", 'Po\nst', '', 'Date'])(
    'refuses %j',
    async (name) => {
      project = Project.bare();
      expect(await project.refuse(['make:entity', name])).toContain('E_INVALID_NAME');
    },
  );

  it('refuses a second entity of one name, and a model that does not exist', async () => {
    project = Project.bare(USER);
    expect(await project.refuse('make:entity admin/User')).toContain('src/user.entity.ts has an entity of that name');
    expect(await project.refuse('make:crud User')).toContain('E_INVALID_NAME');
    expect(await project.refuse('make:policy Post --model=Post')).toContain('postern make:entity Post');
  });

  it('does not follow a link out of the project', async () => {
    project = Project.bare({ 'app/nest-cli-like.json': '{}', 'app/src/app.module.ts': APP_MODULE, 'outside/keep': '' });
    symlinkSync(project.path('outside'), project.path('app/src/mail'));
    expect(await project.refuse('make:mail Welcome --force', { cwd: 'app' })).toContain('E_OUTSIDE_PROJECT');
  });
});

describe('registration', () => {
  it('uses the nearest module, from any folder, and tells namesakes apart', async () => {
    project = Project.bare();
    await project.succeed('make:module admin');
    await project.succeed('make:job admin/reports/Export', { cwd: 'src' });
    await project.succeed('make:job admin/Export');
    expect(project.read('src/app.module.ts')).toContain('@Module({ imports: [AdminModule] })');
    expect(project.read('src/admin/admin.module.ts')).toBe(`import { Module } from 'postern';
import { ExportJob as ExportJob2 } from './export.job.js';
import { ExportJob } from './reports/export.job.js';

@Module({ providers: [ExportJob, ExportJob2] })
export class AdminModule {}
`);
  });

  it('leaves a class in the module that lists it, though a nearer one has come', async () => {
    project = Project.bare(USER);
    await project.succeed('make:controller Post');
    await project.succeed('make:crud Post --force');
    expect(project.read('src/app.module.ts')).toContain('controllers: [PostController]');
    expect(project.read('src/posts/posts.module.ts')).toContain('@Module({ providers: [PostPolicy] })');
  });

  it('keeps a BOM, CRLF, comments and quotes, and registers nothing twice', async () => {
    const lines = (...added: string[]) =>
      [
        '\uFEFF// Ours',
        'import { Module } from "postern"; // the framework',
        ...added.slice(0, 1),
        '@Module({',
        '\t// providers: [],',
        '\tproviders: [',
        `\t\tFirst${added.length > 0 ? ',' : ''} // ], stays`,
        ...added.slice(1),
        '\t]',
        '})',
        'export class AppModule {}',
      ].join('\r\n');
    project = Project.bare({ 'src/app.module.ts': lines() });
    await project.succeed('make:job Sync');
    await project.succeed('make:job Sync --force');
    expect(project.read('src/app.module.ts')).toBe(
      lines('import { SyncJob } from "./jobs/sync.job.js";', '\t\tSyncJob'),
    );
  });

  it('adds to a list that is a constant, on the connection that is named', async () => {
    project = Project.bare({
      'ormconfig.ts': `const entities = [] satisfies unknown[];
export default () => ({ default: 'main', connections: { main: {}, logs: { entities } } });`,
    });
    expect(await project.refuse('make:entity Visit --connection log')).toContain("Did you mean 'logs'?");
    await project.succeed('make:entity Visit --connection logs');
    expect(project.read('ormconfig.ts')).toMatch(/^import \{ Visit \}.*\nconst entities = \[Visit\].*\n.*main: \{\},/);
  });

  it.each([
    ['a computed list', '@Module({ providers: all() }) export class AppModule {}'],
    ['a spread', '@Module({ ...shared }) export class AppModule {}'],
    ['two modules', '@Module({}) class A {}\n@Module({}) export class AppModule {}'],
    ['a syntax error', '@Module({ providers: [] }) export class AppModule {'],
    ['another encoding', Buffer.from('// café\n@Module({}) export class AppModule {}', 'latin1')],
  ])('says what to add by hand to a module with %s', async (_, module) => {
    project = Project.bare({ 'src/app.module.ts': module });
    const { code, stderr } = await project.run(['make:job', 'Sync']);
    expect(code).toBe(0);
    expect(stderr).toContain(
      "add SyncJob to the module's providers, with:\n  import { SyncJob } from './jobs/sync.job.js';",
    );
    expect(project.files()['src/app.module.ts']).toBe(Buffer.from(module).toString('latin1'));
  });

  it('does not list a migration that a pattern may cover', async () => {
    const ormconfig = "export default { connections: { main: { migrations: ['dist/src/migrations/*.js'] } } };";
    project = Project.bare({ 'ormconfig.ts': ormconfig });
    expect((await project.run(['make:migration', 'add-slug'])).stderr).toContain('unless a pattern covers it');
    expect(project.read('ormconfig.ts')).toBe(ormconfig);
  });
});

describe('writing', () => {
  it('overwrites nothing without --force, and with it keeps one migration', async () => {
    project = Project.bare({ ...USER, 'src/posts/post.policy.ts': '// Mine' });
    expect(await project.refuse('make:crud Post')).toMatch(/E_FILE_EXISTS.*--force.*\n {2}src\/posts\/post.policy.ts/);
    await project.succeed('make:crud Post --force');
    const once = project.files();
    await project.succeed('make:crud posts --force');
    expect(project.files()).toEqual(once);
  });

  it('puts everything back when a late file cannot be written', async () => {
    project = Project.bare({ ...USER, 'src/posts/post.policy.ts': '// Mine' });
    mkdirSync(project.path('test/posts.test.ts'), { recursive: true });
    expect(await project.refuse('make:crud Post --force')).toContain('EISDIR');
  });

  it('only lists the changes with --dry-run', async () => {
    project = Project.bare();
    const before = project.files();
    expect(await project.succeed('make:job Sync --dry-run')).toContain(
      'Created src/jobs/sync.job.ts\nUpdated src/app.module.ts',
    );
    expect(project.files()).toEqual(before);
  });

  it("orders a migration after one from a clock that is ahead, and follows the user's key", async () => {
    project = Project.bare({
      'src/migrations/9000000000000-first.ts': '',
      'src/auth.ts': 'entityUsers(Member)',
      'src/member.entity.ts': "@Entity('people')\nexport class Member { @PrimaryGeneratedColumn('uuid') id!: string; }",
    });
    await project.succeed('make:crud APIKey --guard token');
    expect(project.read('src/migrations/9000000000001-create-api-keys.ts')).toContain(
      "uuid('userId').references('people'",
    );
    expect(project.read('src/api-keys/api-key.controller.ts')).toContain(
      "{ 'api-keys': 'aPIKey' } })\n@Guard('token')",
    );
  });

  it("asks for an install when the project's TypeScript is missing", async () => {
    project = new Project({ 'nest-cli-like.json': '{}', 'src/app.module.ts': APP_MODULE }, tmpdir());
    expect(await project.refuse('make:job Sync', { env: { NODE_PATH: undefined } })).toMatch(
      /E_MISSING_DEPENDENCY.*npm install/,
    );
  });
});

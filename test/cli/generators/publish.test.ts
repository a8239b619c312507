import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { BIN } from '../sandbox.js';
import { preparePackage, Project } from './project.js';

let project: Project;
beforeAll(preparePackage, 300_000);
afterEach(() => project.remove());

const TWO_CONNECTIONS = { 'ormconfig.ts': "export default { default: 'main', connections: { main: {}, auth: {} } };" };

const rootModule = (imports: string, entry: string) => ({
  'src/app.module.ts': `${imports}\n\n@Module({ imports: [${entry}] })\nexport class AppModule {}\n`,
});

function withPackage(publish: object): Project {
  return Project.bare({
    'node_modules/@acme/audit/package.json': JSON.stringify({
      exports: {},
      postern: { publish: { version: 1, ...publish } },
    }),
    'node_modules/@acme/audit/config.txt':
      "export const auditConfig = { connection: '{{connection}}', text: '{{kept}}' };\n",
    'node_modules/@acme/audit/migration.txt': "import '{{sourceRoot}}/config/audit.js';\nexport class {{class}} {}\n",
    'node_modules/@acme/audit/logo.bin': Buffer.from([0xff, 0, 0xfe]),
  });
}

describe('vendor:publish', () => {
  it('writes the config and migration of permissions for a connection, and registers both once', async () => {
    project = Project.bare(TWO_CONNECTIONS);
    expect(await project.refuse('vendor:publish --provider=permissions')).toContain('--connection=main|auth');
    await project.succeed('vendor:publish --provider=permissions --connection=auth');
    expect(project.read('src/permissions.config.ts')).toContain("connection: 'auth'");
    expect(project.read('ormconfig.ts')).toMatch(/auth: \{ migrations: \[CreatePermissionTables\d{13}\] \}/);
    expect(project.read('src/app.module.ts')).toContain('[PermissionsModule.forRoot(permissionsConfig)]');

    const published = project.files();
    expect(await project.refuse('vendor:publish --provider=permissions --connection=auth')).toContain('E_FILE_EXISTS');
    await project.succeed('vendor:publish --provider=permissions --connection=auth --force');
    expect(project.files()).toEqual(published);
  });

  it('asks a terminal for the connection until it is one of the choices', async () => {
    project = Project.bare({ ...TWO_CONNECTIONS, 'terminal.cjs': 'process.stdin.isTTY = true;' });
    const child = spawn(process.execPath, ['-r', './terminal.cjs', BIN, 'vendor:publish', '--provider=permissions'], {
      cwd: project.directory,
    });
    let asked = '';
    child.stderr.on('data', (text) => (asked += text));
    child.stdin.end('other\nauth\n');
    expect(await once(child, 'close')).toEqual([0, null]);
    expect(asked).toBe('Which database connection? (main, auth) [main] '.repeat(2));
    expect(project.read('src/permissions.config.ts')).toContain("connection: 'auth'");
  });

  it('publishes what any package declares', async () => {
    project = withPackage({
      files: { 'config/audit.ts': 'config.txt', 'logo.bin': 'logo.bin' },
      migrations: { 'create-audit': 'migration.txt' },
      module: 'AuditModule.forRoot(auditConfig)',
      imports: { AuditModule: '@acme/audit', auditConfig: './config/audit.ts' },
    });
    const migration = /src\/migrations\/\S+/.exec(await project.succeed('vendor:publish --provider=@acme/audit'))![0];
    expect(project.read('src/config/audit.ts')).toContain("{ connection: 'main', text: '{{kept}}' }");
    expect(project.files()['src/logo.bin']).toBe('\xff\0\xfe');
    expect(project.read(migration)).toMatch(/'..\/config\/audit.js';\nexport class CreateAudit\d{13}/);
    expect(project.read('src/app.module.ts')).toMatch(
      /'@acme\/audit'[^]*'.\/config\/audit.js'[^]*\[AuditModule.forRoot\(auditConfig\)\]/,
    );
  });

  it.each([
    ['a target outside the sources', { files: { 'first.ts': 'config.txt', '../package.json': 'config.txt' } }],
    ['a source outside the package', { files: { 'copy.ts': '../../../ormconfig.ts' } }],
    ['a missing source', { files: { 'copy.ts': 'none.txt' } }],
    ['a list of files', { files: ['config.txt'] }],
    ['a migration without its class', { migrations: { audit: 'config.txt' } }],
    ['an unknown key', { file: {} }],
    ['a later version', { version: 2 }],
  ])('refuses %s', async (_, publish) => {
    project = withPackage(publish);
    expect(await project.refuse('vendor:publish --provider=@acme/audit --force')).toContain('E_INVALID_PUBLICATION');
  });

  it.each(['absent', 'typescript', '../src'])('knows nothing to publish for %s', async (name) => {
    project = Project.bare();
    expect(await project.refuse(`vendor:publish --provider=${name}`)).toContain('E_UNKNOWN_PUBLISHER');
  });
});

describe('setup:rendering', () => {
  it('adds the engine and its packages, and then switches it', async () => {
    project = Project.bare({ 'package.json': '{\r\n\t"type": "module"\r\n}\r\n' });
    expect(await project.refuse('setup:rendering')).toContain('--web=react|vue|html');
    await project.succeed('setup:rendering react --no-install');
    expect(project.read('package.json')).toMatch(/\r\n\t\t"react-dom": "\^19/);
    await project.succeed('setup:rendering --web vue --no-install');
    expect(project.read('src/app.module.ts')).toBe(`import { Module } from 'postern';
import { ViewsModule, vue } from 'postern/views';

@Module({ imports: [ViewsModule.forRoot({ engine: vue() })] })
export class AppModule {}
`);
  });

  it.each([
    ['forRoot()', 'forRoot({ engine: html() })'],
    [
      'forRootAsync({ useFactory: () => ({ layout }) })',
      'forRootAsync({ useFactory: () => ({ layout, engine: html() }) })',
    ],
  ])('edits %s', async (before, after) => {
    project = Project.bare(rootModule("import { ViewsModule } from 'postern/views';", `ViewsModule.${before}`));
    await project.succeed('setup:rendering html');
    expect(project.read('src/app.module.ts')).toContain(after);
  });
});

describe('setup:auth', () => {
  it('keeps changed pages without --force, and switches the theme with it', async () => {
    project = Project.bare({ 'src/user.entity.ts': 'export class User {}' });
    expect(await project.refuse('setup:auth --web react')).toContain('--ui=tailwind|bootstrap');
    await project.succeed('setup:auth --web react --ui tailwind --no-install');
    expect(await project.refuse('setup:auth --web vue --ui bootstrap --no-install')).toContain('E_FILE_EXISTS');
    await project.succeed('setup:auth --web vue --ui bootstrap --no-install --force');

    const module = project.read('src/app.module.ts');
    expect(module).toMatch(
      /user: User,\s+pages: accountPages,\s+site: \{ theme: bootstrapTheme\(\{ classes: bootstrapClasses \}\) \}/,
    );
    expect(module).not.toMatch(/tailwind|react/);
    expect(JSON.parse(project.read('package.json')).dependencies).toHaveProperty('bootstrap');
  });
});

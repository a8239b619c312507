import { afterAll, beforeAll, expect, it } from '@jest/globals';
import request from 'supertest';
import { preparePackage, Project } from './project.js';

const SLOW = 300_000;

const COMMANDS = [
  'make:crud Post',
  'make:crud admin/model',
  'make:crud classes',
  'make:module Billing',
  'make:controller billing/InvoiceController',
  'make:provider billing/TaxService',
  'make:provider Search --deferred',
  'make:entity Policy --migration',
  'make:policy Insurance --model=Policy',
  'make:policy User',
  'make:policy Report',
  'make:resource Policy',
  'make:request store-invoice',
  'make:rule Uppercase',
  'make:middleware Timing',
  'make:job SendDigest',
  'make:mail Welcome',
  'make:listener Audit --event=order.paid',
  'make:listener IndexPost --event=Post',
  'make:command SendReport',
  'make:migration add_slug_to_posts',
  'make:seeder DatabaseSeeder',
  'vendor:publish --provider=permissions',
  'setup:auth --web react --ui bootstrap --no-install',
];

let project: Project;
beforeAll(async () => {
  preparePackage();
  project = await Project.generated();
  for (const command of COMMANDS) await project.succeed(command);
}, 2 * SLOW);
afterAll(() => project?.remove());

it(
  'writes every kind so that it compiles, lints and is formatted',
  () => {
    project.passes('tsc', '--noEmit');
    project.passes('eslint', '.');
    project.passes('prettier', '--check', '.');
  },
  SLOW,
);

it(
  "passes the application's own tests, and those of make:crud",
  () => {
    expect(project.passes('jest', '--runInBand')).toMatch(/Test Suites: 5 passed, 5 total/);
  },
  SLOW,
);

it('writes the seven abilities of a model, each denying', () => {
  const methods = [
    ...project.read('src/insurances/insurance.policy.ts').matchAll(/(\w+)\(.*\): boolean \{\s+return false;/g),
  ];
  expect(methods.map(([, name]) => name)).toEqual([
    'viewAny',
    'view',
    'create',
    'update',
    'delete',
    'restore',
    'forceDelete',
  ]);
});

it(
  'migrates as it starts, answers 200, 401 and 403, and serves the pages that it owns',
  async () => {
    const login = 'src/accounts/pages/login.page.ts';
    project.write({ [login]: project.read(login).replace('Remember me', 'Keep me here') });
    const http = request(await project.serve());
    const signUp = async (name: string) => {
      const input = { name, email: `${name}@example.com`, password: 'an unusual passphrase' };
      return `Bearer ${(await http.post('/api/auth/register').send(input).expect(201)).body.access_token}`;
    };
    const [ada, bob] = [await signUp('ada'), await signUp('bob')];

    const { body } = await http.post('/api/posts').set('Authorization', ada).send({ title: 'Hello' }).expect(201);
    await http.get(`/api/posts/${body.id}`).set('Authorization', ada).expect(200);
    await http.get(`/api/posts/${body.id}`).expect(401);
    await http.get(`/api/posts/${body.id}`).set('Authorization', bob).expect(403);
    await http.post('/api/me/teams').set('Authorization', ada).send({ name: 'Ours' }).expect(201);
    await http.get('/api/billing/invoices').expect(401);
    await http.get('/api/billing/invoices').set('Authorization', ada).expect(200, []);

    const { text } = await http.get('/login').expect(200);
    expect(text).toContain('Keep me here');
    expect(text).toContain('form-control');
  },
  SLOW,
);

it(
  'runs the command and the seeder, and leaves no difference between entities and tables',
  async () => {
    const output = async (command: string) => {
      const { code, stdout, stderr } = await project.run(command.split(' '), { env: { DATABASE_URL: undefined } });
      return code === 0 ? stdout : stderr;
    };
    await output('migrate');
    expect(await output('migrate:status')).toMatch(/CreatePermissionTables\d+ +applied/);
    expect(await output('migrate:generate Rest --dry-run')).toContain('already matches');
    expect(await output('app:send-report')).toBe('Done.\n');
    expect(await output('db:seed')).toBe('Seeded DatabaseSeeder\n');
  },
  SLOW,
);

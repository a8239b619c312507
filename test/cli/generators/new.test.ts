import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, statSync } from 'node:fs';
import { afterEach, beforeAll, beforeEach, expect, it } from '@jest/globals';
import request from 'supertest';
import { preparePackage, Project } from './project.js';

const SLOW = 300_000;

let box: Project;
beforeAll(preparePackage, SLOW);
beforeEach(() => void (box = new Project()));
afterEach(() => box.remove());

/** An npm that packs an empty file, and fails to install. */
function withFailingNpm() {
  box.write({ 'bin/npm': '#!/bin/sh\n[ "$1" = pack ] && : > postern.tgz\n' });
  chmodSync(box.path('bin/npm'), 0o755);
  return { env: { PATH: box.path('bin') } };
}

it(
  'writes a formatted application with its own settings, a private key and the Postern that made it',
  async () => {
    expect(await box.succeed(['new', 'My Café', '--no-install'])).toContain('cd "My Café"\n  npm install');

    const manifest = JSON.parse(box.read('My Café/package.json'));
    expect(manifest).toMatchObject({ name: 'my-cafe', private: true, allowScripts: { 'better-sqlite3': true } });
    const tarball = /^file:(vendor\/.+\.tgz)$/.exec(manifest.dependencies.postern)![1];
    expect(execFileSync('tar', ['-tzf', box.path(`My Café/${tarball}`)]).toString()).toContain(
      'package/dist/cli/bin.js',
    );

    const key = /^APP_KEY=(.{32,})$/m.exec(box.read('My Café/.env'))![1]!;
    expect(Object.entries(box.files()).flatMap(([path, text]) => (text.includes(key) ? path : []))).toEqual([
      'My Café/.env',
    ]);
    expect(statSync(box.path('My Café/.env')).mode & 0o077).toBe(0);
    expect(box.read('My Café/.gitignore').split('\n')).toContain('.env');
    expect(box.read('My Café/src/app.module.ts')).toContain('requireAccessRule: true');
    box.passes('prettier', '--check', 'My Café');
  },
  SLOW,
);

it(
  'leaves the pages out with --api, until setup:auth adds them',
  async () => {
    await box.remove();
    box = await Project.generated('--api');
    box.passes('prettier', '--check', '.');
    const api = request(await box.serve());
    await api.get('/login').expect(404);
    await api.get('/api/me').expect(401);

    await box.succeed('setup:auth --web vue --ui tailwind --no-install');
    const pages = request(await box.serve());
    await pages.get('/login').expect(200, /Remember me/);
  },
  SLOW,
);

it.each([
  ['postgres', 'pg'],
  ['mysql', 'mysql2'],
  ['mariadb', 'mysql2'],
])('sets up %s, and keeps SQLite for the tests', async (database, driver) => {
  await box.succeed(`new my-shop --no-install --database ${database}`, withFailingNpm());
  const { dependencies, devDependencies } = JSON.parse(box.read('my-shop/package.json'));
  expect(dependencies[driver]).toMatch(/^\^\d/);
  expect([dependencies['better-sqlite3'], devDependencies['better-sqlite3']]).toEqual([undefined, expect.any(String)]);
  expect(box.read('my-shop/.env')).toMatch(new RegExp(`^DATABASE_URL=${database}://.*/my_shop$`, 'm'));
});

it('refuses a folder with files, a file, an empty name and an unknown database', async () => {
  box.write({ 'taken/notes.txt': 'Mine' });
  expect(await box.refuse('new taken')).toContain('E_FOLDER_NOT_EMPTY');
  expect(await box.refuse('new taken/notes.txt')).toContain('E_FOLDER_NOT_EMPTY');
  expect(await box.refuse(['new', ''])).toContain('E_INVALID_NAME');
  expect(await box.refuse('new shop --database oracle')).toContain('sqlite, postgres, mysql, mariadb');
});

it('takes an empty repository, and keeps the application when its install fails', async () => {
  mkdirSync(box.path('shop/.git'), { recursive: true });
  const { code, stderr } = await box.run(['new', '.'], { ...withFailingNpm(), cwd: 'shop' });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/E_NPM_FAILED.*Run it again/)]);
  expect(existsSync(box.path('shop/src/main.ts'))).toBe(true);
});

it('writes nothing without npm', async () => {
  expect(await box.refuse('new shop', { env: { PATH: box.path('bin') } })).toContain('E_NPM_FAILED');
});

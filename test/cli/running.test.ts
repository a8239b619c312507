import { cpSync, existsSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterEach, beforeAll, expect, it } from '@jest/globals';
import { buildPackage } from '../support/package.js';
import { Sandbox } from './sandbox.js';

const main = (text: string) => `
  declare const console: any, process: any, setInterval: any, clearInterval: any;
  console.log('${text}', process.pid, process.argv.slice(2).join(), process.cwd());
  const timer = setInterval(() => {}, 1000);
  process.on('SIGTERM', () => { console.log('closing'); clearInterval(timer); });
  console.log('ready');
  export {};`;

const boxes: Sandbox[] = [];

function project(files: Record<string, string> = {}, parent?: string): Sandbox {
  const compilerOptions = { target: 'ES2020', lib: ['ES5'], module: 'NodeNext', types: [], skipLibCheck: true };
  const box = new Sandbox(
    {
      'nest-cli-like.json': '{}',
      'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
      'src/app.module.ts': 'export {};',
      'src/main.ts': main('first'),
      ...files,
    },
    parent,
  );
  boxes.push(box);
  return box;
}

function isAlive(pid: string): boolean {
  try {
    return process.kill(Number(pid), 0);
  } catch {
    return false;
  }
}

beforeAll(buildPackage, 300_000);
afterEach(() => Promise.all(boxes.splice(0).map((box) => box.remove())));

it('start builds, runs in the root, passes arguments and SIGTERM on, and builds again only after a change', async () => {
  const box = project();
  const serve = async (text: string) => {
    const server = box.start(['start', '--', '--flag'], { cwd: 'src' });
    await server.until(/ready/);
    expect(await server.stop()).toMatchObject({
      code: 0,
      stdout: `${text} ${server.child.pid} --flag ${box.directory}\nready\nclosing\n`,
    });
    return statSync(box.path('dist/.postern-build.json')).mtimeMs;
  };
  expect(await serve('first')).toBe(await serve('first'));
  box.write({ 'src/main.ts': main('other') });
  await serve('other');
});

it('build removes the output of a deleted source, restores a deleted output, and names a type error', async () => {
  const box = project({ 'src/old.ts': 'export {};' });
  expect(await box.run(['build'])).toMatchObject({ code: 0, stdout: 'Built dist/src/main.js\n' });
  for (const file of ['src/old.ts', 'dist/src/main.js']) rmSync(box.path(file));
  await box.run(['build']);
  expect(['old', 'main'].map((name) => existsSync(box.path(`dist/src/${name}.js`)))).toEqual([false, true]);

  box.write({ 'src/main.ts': 'export const n: number = "";' });
  expect(await box.run(['build'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^E_BUILD_FAILED: .*\nsrc\/main.ts\(1,14\): error TS2322: .*\n$/),
  });
  expect(box.read('dist/src/main.js')).toContain('first');
});

it('asks for TypeScript when it is missing, except in production where there is a build', async () => {
  const files = { 'src/main.ts': 'throw new Error("the entry ran");' };
  const [built, server] = [project(files), project({ 'src/main.ts': 'changed' }, tmpdir())];
  await built.run(['build']);
  cpSync(built.path('dist'), server.path('dist'), { recursive: true });
  // Jest's parent may have set it, which would make the repository's TypeScript visible.
  const env = { NODE_PATH: undefined };
  expect((await server.run(['start'], { env })).stderr).toMatch(
    /^E_MISSING_DEPENDENCY.*npm install --save-dev typescript/,
  );
  expect(await server.run(['start'], { env: { ...env, NODE_ENV: 'production' } })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/sources have changed.*the entry ran/s),
  });
  expect((await built.run(['check'])).stderr).toMatch(/^E_INVALID_PROJECT: src\/app.module.ts exports 0 modules/);
});

it('dev restarts on a change, outlives a compile error and a crash, and leaves no child', async () => {
  const box = project();
  const dev = box.start(['dev']);
  const [, first] = await dev.until(/first (\d+).*\nready/);

  box.write({ 'src/main.ts': 'export const n: number = "";' });
  await dev.until(/TS2322.*\nWaiting for a change/);
  expect(isAlive(first!)).toBe(true);

  box.write({ 'src/main.ts': 'throw new Error("crash");' });
  await dev.until(/closing.*crash.*main\.ts:1.*ended \(code 1\)/s);

  box.write({ 'src/main.ts': main('second') });
  await dev.until(/second.*\nready/);
  box.write({ '.env': 'A=1' });
  const [, last] = await dev.until(/second (\d+).*\nready/);

  expect(await dev.stop()).toMatchObject({ code: 0 });
  expect([first!, last!].map(isAlive)).toEqual([false, false]);

  const killed = box.start(['dev']);
  await killed.until(/ready/);
  // The pipes close only when the child, which shares them, has ended too.
  expect((await killed.stop('SIGKILL')).stdout).toContain('closing');
}, 180_000);

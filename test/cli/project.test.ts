import { chmodSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { readEnvFile } from '../../src/core/config/environment.js';
import { buildPackage } from '../support/package.js';
import { Sandbox } from './sandbox.js';

let box: Sandbox;
beforeAll(() => {
  buildPackage();
  box = new Sandbox({}, tmpdir());
}, 300_000);
afterAll(() => box.remove());

const utf16 = (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le');

describe('outside a project', () => {
  it('describes every command, and says how to get a project', async () => {
    const commands = JSON.parse((await box.run(['list', '--json'])).stdout) as { name: string; description: string }[];
    expect(commands.filter(({ description }) => !description)).toEqual([]);
    expect(await box.run([])).toMatchObject({ code: 0, stdout: expect.stringContaining('migrate:rollback') });
    expect(await box.run(['can', '--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('--guard') });
    expect(await box.run(['migrate'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^E_NO_PROJECT: .*\n$/),
    });
  });

  it.each([
    ['migrat', 'Did you mean migrate?'],
    ['migrate:rollback --step 0', 'whole number'],
    ['queue:retry', 'either the ids'],
  ])('refuses `%s`', async (line, message) => {
    expect(await box.run(line.split(' '))).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });
});

describe('nest-cli-like.json', () => {
  const windows = '{\r\n  "sourceRoot": "app\\\\code"\r\n}\r\n';

  it.each([
    ['a byte-order mark', `\uFEFF${windows}`, /app\/code does not exist.*"sourceRoot"/],
    ['UTF-16', utf16(windows), /app\/code does not exist/],
    ['a trailing comma', '{\n  "sourceRoot": "src",\n}', /not JSON.*line 3/],
    ['a list', '[]', /must hold an object/],
    ['two mistakes', '{ "sourceroot": "a", "tsconfig": 1 }', /Did you mean 'sourceRoot'.*"tsconfig" must be a path/s],
    ['an unescaped backslash', '{ "sourceRoot": "app\\new" }', /forward slashes/],
    ['misplaced folders', '{ "tsconfig": "../x", "outDir": "." }', /"tsconfig" must lie inside.*"outDir" must be/s],
  ])('with %s', async (_, content, message) => {
    box.write({ 'nest-cli-like.json': content });
    expect(await box.run(['build'])).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });
});

describe('key:generate', () => {
  const [OLD, OLDER] = ['o'.repeat(32), 'p'.repeat(32)];
  const variables = () => readEnvFile(box.path('.env'));
  beforeEach(() => {
    box.write({ 'nest-cli-like.json': '{}' });
    rmSync(box.path('.env'), { force: true });
  });

  it('writes a private file, prints no key, and does not replace one unasked', async () => {
    const { stdout } = await box.run(['key:generate']);
    const { APP_KEY: key } = variables();
    expect(key).toMatch(/^[\w-]{43}$/);
    expect(stdout).not.toContain(key);
    expect(statSync(box.path('.env')).mode & 0o777).toBe(0o600);
    expect(await box.run(['key:generate'])).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
    expect((await box.run(['key:generate', '--show'])).stdout).toMatch(/^[\w-]{43}\n$/);
    expect(variables().APP_KEY).toBe(key);
  });

  it.each([
    ['UTF-8', (text: string) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', utf16],
    ['big-endian UTF-16', (text: string) => utf16(text).swap16()],
  ])('keeps the old key and the rest of a file in %s', async (_, encode) => {
    box.write({ '.env': encode(`APP_KEY="${OLD}#é"\r\n# Grüße\r\nexport APP_PREVIOUS_KEYS=${OLDER}\r\n`) });
    chmodSync(box.path('.env'), 0o640);
    await box.run(['key:generate', '--force']);
    expect(variables().APP_KEY).toMatch(/^[\w-]{43}$/);
    expect(readFileSync(box.path('.env'))).toEqual(
      encode(`APP_KEY=${variables().APP_KEY}\r\n# Grüße\r\nexport APP_PREVIOUS_KEYS='${OLD}#é,${OLDER}'\r\n`),
    );
    expect(statSync(box.path('.env')).mode & 0o777).toBe(0o640);
  });

  it('drops a key that cannot be kept only with --discard', async () => {
    box.write({ '.env': 'APP_KEY=short' });
    expect((await box.run(['key:generate', '--force'])).stderr).toContain('--discard');
    await box.run(['key:generate', '--force', '--discard']);
    expect(variables()).toEqual({ APP_KEY: expect.stringMatching(/^.{43}$/) });
  });

  it('leaves the file alone rather than damage another value', async () => {
    const text = 'NOTE="one\nAPP_KEY=two\nthree"\n';
    box.write({ '.env': text });
    expect((await box.run(['key:generate'])).stderr).toContain('E_ENV_FILE');
    expect(box.read('.env')).toBe(text);
  });
});

it("hands over to the project's own copy of Postern", async () => {
  rmSync(box.path('node_modules/postern'));
  box.write({
    'nest-cli-like.json': '{}',
    'node_modules/postern/package.json': '{}',
    'node_modules/postern/dist/cli/bin.js': 'console.log("own copy", process.argv[2])',
  });
  expect((await box.run(['check'])).stdout).toBe('own copy check\n');
});

import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from '@jest/globals';
import { AppKey, ConfigModule, defineConfig, env, Environment, Injectable } from 'postern';
import { boot } from '../support/app.js';

const directory = mkdtempSync(join(tmpdir(), 'postern-'));
afterAll(() => rmSync(directory, { recursive: true }));

let files = 0;
function envFile(content?: string | Buffer) {
  const path = join(directory, `${files++}.env`);
  if (content !== undefined) writeFileSync(path, content);
  return path;
}

class ShopConfig extends defineConfig({
  name: env.string('SHOP_NAME'),
  port: env.port('SHOP_PORT', { default: 3000 }),
  open: env.boolean('SHOP_OPEN', { default: true }),
  lifetime: env.duration('SHOP_LIFETIME', { optional: true }),
  origins: env.list('SHOP_ORIGINS', { default: [] }),
}) {}

class PaymentConfig extends defineConfig({
  key: env.string('PAY_KEY', { minLength: 20 }),
  mode: env.oneOf('PAY_MODE', ['live', 'sandbox']),
  retries: env.integer('PAY_RETRIES', { min: 0, max: 5 }),
  fee: env.number('PAY_FEE'),
  url: env.url('PAY_URL'),
}) {}

const shop = { imports: [ConfigModule.forRoot({ load: [ShopConfig] })] };

describe('configuration', () => {
  it('is injected with typed values and defaults', async () => {
    @Injectable()
    class Shop {
      constructor(readonly config: ShopConfig) {}
    }
    const variables = {
      SHOP_NAME: 'Corner',
      SHOP_PORT: '',
      SHOP_OPEN: 'FALSE',
      SHOP_LIFETIME: '86400',
      SHOP_ORIGINS: 'a, b',
    };
    const app = await boot({ ...shop, providers: [Shop] }, { env: variables });
    expect({ ...(await app.make(Shop)).config }).toEqual({
      name: 'Corner',
      port: 3000,
      open: false,
      lifetime: 86400,
      origins: ['a', 'b'],
    });
  });

  it('lists every problem of every class at once, and shows no secret', async () => {
    const variables = {
      SHOP_PORT: '70000',
      SHOP_OPEN: 'maybe',
      PAY_KEY: 'hunter2',
      PAY_MODE: 'test',
      PAY_RETRIES: '1.5',
      PAY_FEE: '1,5',
      PAY_URL: 'nowhere',
    };
    const error = await boot(
      { imports: [ConfigModule.forRoot({ load: [ShopConfig, PaymentConfig] })] },
      { env: variables },
    ).catch((thrown) => thrown);
    expect(error.code).toBe('E_INVALID_CONFIG');
    expect(error.message.split('\n').slice(1)).toEqual([
      '  - SHOP_NAME is not set.',
      '  - SHOP_PORT must be a port from 0 up to 65535, not "70000".',
      '  - SHOP_OPEN must be true or false, not "maybe".',
      '  - PAY_KEY must be at least 20 characters long.',
      '  - PAY_MODE must be one of live, sandbox, not "test".',
      '  - PAY_RETRIES must be a whole number from 0 up to 5, not "1.5".',
      '  - PAY_FEE must be a number, not "1,5".',
      '  - PAY_URL must be a URL, not "nowhere".',
    ]);
  });

  it('prefers the environment to .env, and leaves process.env alone', async () => {
    const app = await boot(shop, { envFile: envFile('SHOP_NAME=File\nSHOP_PORT=1'), env: { SHOP_PORT: '2' } });
    expect(await app.make(ShopConfig)).toMatchObject({ name: 'File', port: 2 });
    expect(process.env.SHOP_NAME).toBeUndefined();
  });

  const text = 'SHOP_NAME="Café 店"\r\n# a comment\r\nexport SHOP_PORT = 8080 \r\n';
  it.each([
    ['UTF-8 with CRLF', Buffer.from(text)],
    ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16 LE', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16 LE with no mark', Buffer.from(text, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ])('reads .env saved as %s, and can add the key to it', async (_, bytes) => {
    const options = { envFile: envFile(bytes), env: { NODE_ENV: 'development' } };
    const key = (await (await boot(shop, options)).make(AppKey)).derive('test');
    const again = await boot(shop, options);
    expect(await again.make(ShopConfig)).toMatchObject({ name: 'Café 店', port: 8080 });
    expect((await again.make(AppKey)).derive('test')).toEqual(key);
  });

  it('names the line of a .env in a legacy code page, rather than guess', async () => {
    const file = envFile(Buffer.from('# café\nSHOP_NAME=Café', 'latin1'));
    await expect(boot(shop, { envFile: file })).rejects.toThrow(/E_FILE_ENCODING: Line 2 of .* Save the file as UTF-8/);
  });

  it.each([
    [undefined, false],
    ['test', false],
    ['production', true],
    ['staging', true],
  ])('with NODE_ENV=%s, counts as production: %s', (name, expected) => {
    expect(Environment.load({ envFile: false, env: { NODE_ENV: name } }).isProduction).toBe(expected);
  });
});

describe('the application key', () => {
  const keyWith = async (variables, file: string | false = false) =>
    (await boot({}, { env: variables, envFile: file })).make(AppKey);

  it('is made and saved in development, readable by its owner alone', async () => {
    const file = envFile();
    await keyWith({ NODE_ENV: 'development' }, file);
    expect(readFileSync(file, 'utf8')).toMatch(/^APP_KEY=[\w-]{43}\n$/);
    expect(statSync(file).mode & 0o777).toBe(0o600);
  });

  it('is required in production, and must be long everywhere', async () => {
    await expect(keyWith({ NODE_ENV: 'production' })).rejects.toThrow(/E_APP_KEY: APP_KEY is not set/);
    await expect(keyWith({ APP_KEY: 'x'.repeat(31) })).rejects.toThrow(/at least 32 characters/);
  });

  it('gives each purpose its own key, and still derives those of earlier secrets', async () => {
    const old = await keyWith({ APP_KEY: 'a'.repeat(32) });
    const rotated = await keyWith({ APP_KEY: 'b'.repeat(32), APP_PREVIOUS_KEYS: 'a'.repeat(32) });
    expect(old.derive('cookies')).not.toEqual(old.derive('jwt'));
    expect(rotated.derive('jwt')).not.toEqual(old.derive('jwt'));
    expect(rotated.deriveAll('jwt')[1]).toEqual(old.derive('jwt'));
  });
});

import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Logger, LoggingModule } from 'postern';
import { boot, captureLogs, serve } from '../support/app.js';

async function logged(write: (logger: Logger) => void, options = {}) {
  const { entries, logging } = captureLogs();
  write(await (await boot({ imports: [LoggingModule.forRoot({ ...logging, ...options })] })).make(Logger));
  return entries;
}

describe('the logger', () => {
  it('adds the id of the request in progress', async () => {
    @Controller()
    class Orders {
      constructor(private readonly logger: Logger) {}
      @Get() async list() {
        await new Promise(setImmediate);
        this.logger.child({ part: 'orders' }).info({ count: 2 }, 'Listed');
      }
    }
    const { entries, logging } = captureLogs();
    const { http } = await serve({ controllers: [Orders] }, { logging });
    const { headers } = await http.get('/');
    expect(entries).toMatchObject([
      { level: 'info', msg: 'Listed', count: 2, part: 'orders', request_id: headers['x-request-id'] },
    ]);
  });

  it('masks secrets at any depth, in errors and in URLs, and leaves the original alone', async () => {
    const fields = {
      user: { name: 'Ada', Password: 'S3CRET', sessions: [{ refresh_token: 'S3CRET' }] },
      headers: { authorization: 'Bearer S3CRET', 'set-cookie': ['S3CRET'], 'x-api-key': 'S3CRET' },
      err: Object.assign(new Error('postgres://app:S3CRET@db/x refused', { cause: { secret: 'S3CRET' } }), {
        parameters: ['S3CRET'],
      }),
      iban: 'S3CRET',
    };
    const [entry] = await logged((logger) => logger.warn(fields, 'GET /reset?page=2&token=S3CRET'), {
      redact: ['IBAN'],
    });
    expect(JSON.stringify(entry)).not.toContain('S3CRET');
    expect(entry).toMatchObject({
      user: { name: 'Ada' },
      msg: 'GET /reset?page=2&token=[redacted]',
      err: { type: 'Error' },
    });
    expect(fields.user.Password).toBe('S3CRET');
  });

  it("keeps a user's text on one line, and survives cycles and big integers", async () => {
    const loop = { id: 2n ** 40n, self: undefined };
    loop.self = loop;
    const entries = await logged((logger) => logger.info('a\n{"level":"fatal"} %s', loop));
    expect(entries).toMatchObject([{ level: 'info', msg: 'a\n{"level":"fatal"} %s', self: { self: '[circular]' } }]);
  });

  it("does not let a field pass for the entry's own level or request id", async () => {
    const { entries, logging } = captureLogs();
    const app = await boot({}, { logging });
    const id = await app.runInContext(async ({ id }) => {
      (await app.make(Logger)).info({ level: 'fatal', request_id: 'other' }, 'Query');
      return id;
    });
    expect(entries).toMatchObject([{ level: 'info', request_id: id }]);
  });

  it('drops entries below its level, and refuses an unknown level', async () => {
    const write = (logger) => {
      logger.info('quiet');
      logger.error(new Error('loud'));
    };
    expect(await logged(write, { level: 'warn' })).toMatchObject([{ msg: 'loud', err: { stack: expect.any(String) } }]);
    await expect(boot({}, { env: { LOG_LEVEL: 'noisy' } })).rejects.toThrow(/LOG_LEVEL must be one of/);
  });
});

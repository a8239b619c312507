import { request } from 'node:http';
import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Logger } from 'postern';
import { Serializer } from '../../src/http/responses/serializer.js';
import { boot, captureLogs, serve } from '../support/app.js';

it.each(['http://[/', 'http://%zz@a/'])('blames the client for the request target %s', async (path) => {
  const { entries, logging } = captureLogs();
  const { url } = await serve({}, { logging });
  const status = await new Promise<number>((resolve, reject) => {
    request(url, { path, agent: false }, (response) => resolve(response.resume().statusCode!))
      .on('error', reject)
      .end();
  });
  expect(status).toBe(400);
  expect(entries).toEqual([]);
});

it('refuses a circular response at once, also where concealing has to wait', async () => {
  class Author {
    posts = [{ author: this }, { author: this }];
  }
  @Controller()
  class Authors {
    @Get('circle') circle() {
      return new Author();
    }
    @Get('twice') twice() {
      const author = Object.assign(new Author(), { posts: [] });
      return [author, { author }];
    }
  }
  const { app, http } = await serve({ controllers: [Authors] });
  let asked = 0;
  const conceal = async () => {
    if (++asked > 1000) throw new Error('The walk does not end.');
    return [];
  };
  (await app.make(Serializer)).addRule((type) => (type === Author ? conceal : undefined));
  expect((await http.get('/circle').expect(500)).body.error.code).toBe('E_CIRCULAR_RESPONSE');
  await http.get('/twice').expect(200, [{ posts: [] }, { author: { posts: [] } }]);
});

describe('the log', () => {
  it('takes an error that cannot be read, and the request still gets its 500', async () => {
    @Controller()
    class Broken {
      @Get() fail() {
        const toJSON = () => {
          throw new Error('Not loaded.');
        };
        throw Object.assign(new Error('It failed.'), { record: { toJSON } });
      }
    }
    const { entries, logging } = captureLogs();
    const { http } = await serve({ controllers: [Broken] }, { logging });
    await http.get('/').timeout(10_000).expect(500);
    expect(entries).toMatchObject([{ err: { message: 'It failed.', record: '[unreadable]' } }]);
  });

  it('cuts short records that all refer to one another', async () => {
    const { entries, logging } = captureLogs();
    const records = Array.from({ length: 40 }, () => ({ related: [] as object[] }));
    for (const record of records) record.related = [...records];
    (await (await boot({}, { logging })).make(Logger)).info({ record: records[0], order_id: 7 }, 'Loaded');
    expect(JSON.stringify(entries).length).toBeLessThan(1_000_000);
    expect(entries).toMatchObject([{ msg: 'Loaded', order_id: 7 }]);
  });

  it("masks the arguments of a Redis client's failed command", async () => {
    const { entries, logging } = captureLogs();
    const error = Object.assign(new Error('WRONGPASS'), { command: { name: 'auth', args: ['app', 'S3CRET'] } });
    (await (await boot({}, { logging })).make(Logger)).error(error);
    expect(entries).toMatchObject([{ err: { command: { name: 'auth', args: '[redacted]' } } }]);
  });
});

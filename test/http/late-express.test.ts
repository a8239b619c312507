import { request as send } from 'node:http';
import { describe, expect, it } from '@jest/globals';
import { Controller, Ctx, currentRequest, Get, Ip, Req, Res, UseMiddleware } from 'postern';
import supertest from 'supertest';
import { boot, latch, serve } from '../support/app.js';

const read = (request) => ({ path: request.path, page: request.query.page, host: request.get('X-Host') });
const EXPECTED = (path) => ({ path, page: '2', host: 'one' });

@Controller()
class First {
  @Get('req') req(@Req() request) {
    return read(request);
  }
  @Get('res') res(@Res() response) {
    response.status(200).json(read(response.req));
  }
  @Get('context') context(@Ctx() context) {
    return read(context.request);
  }
  @Get('current') current() {
    return read(currentRequest().request);
  }
  @Get('middleware') @UseMiddleware((request, response) => response.json(read(request))) middleware() {}
  @Get('ip') ip(@Ip() ip) {
    return { ip };
  }
}

describe('Express, which is built on first use', () => {
  it.each(['/req', '/res', '/context', '/current', '/middleware'])(
    'is there for a first request to %s',
    async (path) => {
      const { http } = await serve({ controllers: [First] });
      await http.get(`${path}?page=2`).set('X-Host', 'one').expect(200, EXPECTED(path));
    },
  );

  it('gives the first request its address, and believes no proxy', async () => {
    const { http } = await serve({ controllers: [First] });
    await http.get('/ip').set('X-Forwarded-For', '203.0.113.9').expect(200, { ip: '127.0.0.1' });
  });

  it('reaches a request that arrived before it was built', async () => {
    const [arrived, released] = [latch(), latch()];
    @Controller()
    class Slow {
      @Get('slow') async slow(@Ctx() context) {
        arrived.open();
        await released.opened;
        context.response.json(read(context.request));
      }
    }
    const { http } = await serve({ controllers: [First, Slow] });
    const slow = http.get('/slow?page=2').set('X-Host', 'one').then();
    await arrived.opened;
    await http.get('/ip').expect(200);
    released.open();
    expect((await slow).body).toEqual(EXPECTED('/slow'));
  });

  it('runs middleware that is added after requests were served without it', async () => {
    @Controller()
    class Plain {
      @Get() home() {
        return 'open';
      }
    }
    const { app, http } = await serve({ controllers: [Plain] });
    await http.get('/').expect(200, 'open');
    app.express.use((_request, response) => response.sendStatus(403));
    await http.get('/').expect(403);
    await supertest(app.express).get('/').expect(403);
  });

  it("is there for a listener of the server's own events", async () => {
    const { server, url } = await serve({});
    const seen = latch();
    server.on('upgrade', (request, socket) => {
      socket.destroy();
      seen.open(request);
    });
    const headers = { Connection: 'Upgrade', Upgrade: 'test', 'X-Host': 'one' };
    send(`${url}/socket?page=2`, { headers })
      .on('error', () => {})
      .end();
    expect(read(await seen.opened)).toEqual(EXPECTED('/socket'));
  });

  it('still stops the boot for a malformed trustProxy', async () => {
    await expect(boot({}, { http: { trustProxy: 'not an address' } })).rejects.toThrow(/invalid IP address/);
  });
});

import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import {
  All,
  Controller,
  Delete,
  Get,
  HttpModule,
  HttpPost,
  Param,
  Patch,
  Post,
  Put,
  redirect,
  redirectToRoute,
  Req,
  Urls,
} from 'postern';
import { boot, serve } from '../support/app.js';

@Controller('users')
class Users {
  @Get(':id', { name: 'users.show' }) show(@Param('id') id: string) {
    return { id };
  }
  @Get('me') me() {
    return { me: true };
  }
  @Post() store() {
    return redirectToRoute('users.show', { id: 'a/b', tab: 'x y' });
  }
  @Put(':id') @Patch(':id') update() {
    return redirect('/users/me\r\nSet-Cookie: a=b');
  }
  @Delete(':user') destroy(@Param('user') user: string) {
    return { deleted: user };
  }
}

@Controller()
class Patterns {
  @Get('files/*path', { name: 'file' }) @Get('pages{/:page}') @Get('docs/:name.:ext') @Get(['café', 'bar']) params(
    @Req() request,
  ) {
    return request.params;
  }
  @Get('files/:folder/index') index() {
    return 'index';
  }
  @All('any') any(@Req() request) {
    return request.method;
  }
}

const controllers = [Users, Patterns];

describe('routing', () => {
  it('lets /users/me reach its own handler although /users/:id comes first', async () => {
    const { http } = await serve({ controllers });
    await http.get('/users/me').expect(200, { me: true });
    await http.get('/users/7/?x=1').expect(200, { id: '7' });
    await http.delete('/users/me').expect(200, { deleted: 'me' });
  });

  it.each([
    ['/files/a/b%20c.txt', { path: ['a', 'b c.txt'] }],
    ['/files/a/index/more', { path: ['a', 'index', 'more'] }],
    ['/pages', {}],
    ['/pages/2', { page: '2' }],
    ['/docs/readme.md', { name: 'readme', ext: 'md' }],
    ['/caf%C3%A9', {}],
    ['/bar', {}],
  ])("matches %s by Express 5's path syntax", async (path, params) => {
    await (await serve({ controllers })).http.get(path).expect(200, params);
  });

  it('prefers a parameter to a wildcard, and takes any method with @All', async () => {
    const { http } = await serve({ controllers });
    await http.get('/files/a/index').expect(200, 'index');
    await http.patch('/any').expect(200, 'PATCH');
  });

  it.each(['/nothing', '/users//', '//users/me', '/%75sers/me', '/Users/me', '/files'])(
    'answers %s with 404',
    async (path) => {
      const { body, headers } = await (await serve({ controllers })).http.get(path).expect(404);
      expect(body).toEqual({
        success: false,
        error: { code: 'E_ROUTE_NOT_FOUND', message: 'No route matches this path.', details: null },
        meta: { request_id: headers['x-request-id'] },
      });
    },
  );

  it('answers another method with 405 and Allow, OPTIONS with Allow, and HEAD like GET', async () => {
    const { http } = await serve({ controllers });
    await http.post('/users/me').expect(405).expect('Allow', 'DELETE, GET, HEAD, OPTIONS, PATCH, PUT');
    await http.options('/users').expect(204).expect('Allow', 'OPTIONS, POST');
    await http.head('/users/me').expect(200).expect('Content-Length', '11');
  });

  it('answers a malformed escape with 400', async () => {
    expect((await (await serve({ controllers })).http.get('/users/%E0%A4%A').expect(400)).body.error.code).toBe(
      'E_INVALID_URL',
    );
  });

  it('puts the global prefix before every controller that does not opt out', async () => {
    @Controller({ path: 'health', prefix: false })
    class Health {
      @HttpPost() check() {}
    }
    const imports = [HttpModule.forRootAsync({ useFactory: async () => ({ prefix: '/api/v1/' }) })];
    const { http } = await serve({ imports, controllers: [Users, Health] });
    await http.get('/api/v1/users/me').expect(200);
    await http.get('/users/me').expect(404);
    await http.post('/health').expect(201);
  });

  it('inherits routes, and lets a subclass override a handler or move its route', async () => {
    @Controller('admins')
    class Admins extends Users {
      show(id) {
        return { id: `admin ${id}` };
      }
      @Get('self/profile') me() {
        return { me: false };
      }
    }
    const { http } = await serve({ controllers: [Admins] });
    await http.get('/admins/me').expect(200, { id: 'admin me' });
    await http.get('/admins/self/profile').expect(200, { me: false });
  });

  it('stops the boot on an invalid path, or a name used twice', async () => {
    @Controller()
    class Old {
      @Get('posts/:id?') show() {}
    }
    @Controller()
    class Rival {
      @Get('x', { name: 'users.show' }) show() {}
    }
    await expect(boot({ controllers: [Old] })).rejects.toThrow(/E_INVALID_ROUTE: Old.show.*Express 5/);
    await expect(boot({ controllers: [Users, Rival] })).rejects.toThrow(/both named 'users.show'/);
  });
});

describe('URLs', () => {
  it('redirect to a named route, and keep line breaks out of the header', async () => {
    const { http } = await serve({ controllers }, { http: { prefix: 'api' } });
    await http.post('/api/users').expect(302).expect('Location', '/api/users/a%2Fb?tab=x+y');
    const { headers } = await http.put('/api/users/1').expect(303);
    expect(headers['set-cookie']).toBeUndefined();
  });

  it('carry any text to the handler unchanged', async () => {
    const { app, http } = await serve({ controllers });
    const urls = await app.make(Urls);
    const ids = fc.string({ unit: 'grapheme', minLength: 1 }).filter((id) => !['me', '.', '..'].includes(id));
    const arrives = async (id) => void (await http.get(urls.route('users.show', { id })).expect(200, { id }));
    await fc.assert(fc.asyncProperty(ids, arrives), { seed: 1, numRuns: 40 });
  });

  it('explain an unknown name and a missing or unsafe parameter', async () => {
    const urls = await (await boot({ controllers })).make(Urls);
    expect(() => urls.route('user.show')).toThrow(/E_UNKNOWN_ROUTE.*Did you mean 'users.show'/);
    expect(() => urls.route('users.show')).toThrow(/E_ROUTE_PARAMETER.*id/);
    expect(() => urls.route('file', { path: ['..', 'x'] })).toThrow(/E_ROUTE_PARAMETER/);
  });

  it('are absolute only from the configured address in production', async () => {
    const urlsWith = async (env) => (await boot({}, { env: { NODE_ENV: 'production', ...env } })).make(Urls);
    expect((await urlsWith({ APP_URL: 'https://example.com/' })).absolute('/a')).toBe('https://example.com/a');
    const unset = await urlsWith({});
    expect(() => unset.absolute('/a')).toThrow(/E_APP_URL/);
  });
});

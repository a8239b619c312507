import { describe, expect, it } from '@jest/globals';
import express from 'express';
import {
  AuthorizationModule,
  AuthorizeResource,
  Body,
  can,
  Can,
  canAll,
  CanAll,
  canAny,
  CanAny,
  Controller,
  Delete,
  deny,
  denyAsNotFound,
  denyWithStatus,
  Gate,
  Get,
  HttpPost,
  Inject,
  Model,
  Policy,
  Put,
  UnprocessableEntityException,
} from 'postern';
import { captureLogs } from '../support/app.js';
import { admin, author, draft, identify, Post, PostPolicy, published, servePosts, stranger, User } from './fixtures.js';

const refuse = {
  transform() {
    throw new UnprocessableEntityException();
  },
};

@Controller('posts')
class PostController {
  @Get(':post') @Can('view', Post) show(@Model() post: Post) {
    return post;
  }
  @HttpPost() @Can('create', Post) store() {
    return {};
  }
  @Put(':postId') @Can('update', Post) update(@Model() post: Post) {
    return post;
  }
  @Put(':id/invalid') @Can('update', Post) invalid(@Body(refuse) _body: object) {}
  @Put(':post/both') @Can('update', Post) @Can('view', Post) both() {
    return {};
  }
  @Put(':post/any') @CanAny(['update', 'delete'], Post) any() {
    return {};
  }
  @Put(':post/all') @CanAll(['view', 'force-delete'], Post) all() {
    return {};
  }
  @Put(':article/named') @Can('update', Post, { param: 'article' }) named() {
    return {};
  }
  @Put(':post/parameter') @Can('update', 'post') parameter(@Model() _post: Post) {
    return {};
  }
  @Get(':n/found') @Can('view', async (request) => [published, draft][Number(request.params.n)]) found() {
    return {};
  }
  @Put('fixed/value/draft') @Can('update', draft) value() {
    return {};
  }
  @Delete(':post') @Can(Post) destroy() {
    return {};
  }
  @Delete(':post/force') @Can(Post) forceDelete() {
    return {};
  }
  @Put() @Can('update', Post, { record: false }) careless() {
    return {};
  }
}

const statuses = async (as, method: string, path: string) => {
  const all = [];
  for (const user of [null, author, stranger, admin]) all.push((await as(user)[method](path)).status);
  return all;
};

describe('@Can', () => {
  it('answers a guest, the author, a stranger and an admin for each kind of subject', async () => {
    const { as } = await servePosts({ controllers: [PostController] });
    const expected = {
      'get /posts/1': [200, 200, 200, 200],
      'get /posts/2': [404, 200, 404, 404],
      'post /posts': [401, 201, 403, 403],
      'put /posts/1': [401, 200, 403, 403],
      'put /posts/9': [404, 404, 404, 404],
      'put /posts/1/invalid': [401, 422, 403, 403],
      'put /posts/1/any': [401, 200, 403, 200],
      'put /posts/1/all': [401, 403, 403, 200],
      'put /posts/1/named': [401, 200, 403, 403],
      'put /posts/1/parameter': [401, 200, 403, 403],
      'get /posts/1/found': [404, 200, 404, 404],
      'put /posts/fixed/value/draft': [401, 200, 403, 403],
      'delete /posts/1': [401, 403, 403, 200],
      'delete /posts/1/force': [401, 403, 403, 200],
    };
    const seen = {};
    for (const request of Object.keys(expected))
      seen[request] = await statuses(as, ...(request.split(' ') as [string, string]));
    expect(seen).toEqual(expected);
  });

  it('loads the record once for @Can and @Model', async () => {
    const { as, loads } = await servePosts({ controllers: [PostController] });
    expect((await as(author).put('/posts/1')).body).toMatchObject({ id: 1 });
    expect(loads).toEqual(['1']);
  });

  it.each([
    ['get', '/posts/2', '/posts/9'],
    ['put', '/posts/2/both', '/posts/9/both'],
    ['get', '/posts/1/found', '/posts/9/found'],
  ])('answers %s %s for a hidden record exactly as for a missing one', async (method, hidden, missing) => {
    const errorFormatter = ({ error: _, ...report }) => report;
    const { as } = await servePosts({ controllers: [PostController] }, { http: { errorFormatter } });
    const read = async (path: string) => {
      const { status, text, headers } = await as(stranger)[method](path).set('x-request-id', 'same');
      return { status, text, headers: { ...headers, date: '' } };
    };
    expect(await read(hidden)).toEqual({ ...(await read(missing)), status: 404 });
  });

  it('tells the client the message and code, and the formatter the entity and ability', async () => {
    const errorFormatter = ({ code, message, about }) => ({ code, message, about });
    const { as } = await servePosts({ controllers: [PostController] }, { http: { errorFormatter } });
    expect((await as(stranger).put('/posts/1')).body).toEqual({
      code: 'E_NOT_AUTHOR',
      message: 'Only its author can edit this post.',
      about: { entity: 'Post', ability: 'update' },
    });
  });

  it('never runs a method that takes a record against the class', async () => {
    const { as } = await servePosts({ controllers: [PostController] });
    expect((await as(author).put('/posts')).body.error.code).toBe('E_ABILITY_NEEDS_RECORD');
  });

  it('explains a 403 in development, and never in production', async () => {
    const details = async (NODE_ENV: string) => {
      const { as } = await servePosts({ controllers: [PostController] }, { env: { NODE_ENV } });
      return (await as(stranger).put('/posts/1')).body.error.details;
    };
    expect((await details('development')).explanation.steps).toEqual([
      { kind: 'policy', name: 'PostPolicy.update', outcome: 'denied' },
    ]);
    expect(await details('production')).toBeNull();
  });

  it('passes text, values and further arguments, and keeps a status that the decision set', async () => {
    @Controller()
    class Things {
      @Get('teams/:team') @Can('enter', 'team') team() {
        return {};
      }
      @Get('value') @Can('enter', 'blue') value() {
        return {};
      }
      @Get('paid') @Can('pay') paid() {}
      @HttpPost('posts/:post/likes') @Can('like', 'heart', { with: [Post, (request) => request.method] }) like() {
        return {};
      }
    }
    const defineAll = {
      provide: 'abilities',
      useClass: class {
        @Inject(Gate) gate: Gate;
        onModuleInit() {
          this.gate
            .define('enter', (_user, team) => team === 'blue')
            .define('pay', () => denyWithStatus(402, 'Pay first.'), { guests: true })
            .define(
              'like',
              (_user, kind, post: Post, method) => kind === 'heart' && post.published && method === 'POST',
            );
        }
      },
    };
    const { as } = await servePosts({ controllers: [Things], providers: [defineAll] });
    expect((await as(author).get('/teams/blue')).status).toBe(200);
    expect((await as(author).get('/teams/red')).status).toBe(403);
    expect((await as(author).get('/value')).status).toBe(200);
    expect((await as(author).post('/posts/1/likes')).status).toBe(201);
    expect((await as(author).post('/posts/2/likes')).status).toBe(403);
    expect(await as(null).get('/paid')).toMatchObject({ status: 402, body: { error: { message: 'Pay first.' } } });
  });

  it('uses the configured default denial', async () => {
    const imports = [AuthorizationModule.forRoot({ defaultDenial: denyAsNotFound() })];
    const { as } = await servePosts({ imports, controllers: [PostController] });
    expect(await statuses(as, 'delete', '/posts/1')).toEqual([404, 404, 404, 200]);
    expect((await as(stranger).put('/posts/1')).status).toBe(403);
  });

  it('adds up the decorators of a parent, a class and a method', async () => {
    @Policy(Post)
    class Picky {
      one(user: User) {
        return user.id !== 1 || deny('parent');
      }
      two(user: User) {
        return user.id !== 2 || deny('class');
      }
      three(user: User) {
        return user.id !== 3 || deny('method');
      }
    }
    @Can('one', Post)
    class Parent {}
    @Can('two', Post)
    @Controller()
    class Child extends Parent {
      @Can('three', Post) @Get(':post') show() {}
    }
    const { as } = await servePosts({ controllers: [Child], providers: [Picky] });
    const messages = [];
    for (const user of [author, stranger, admin]) messages.push((await as(user).get('/1')).body.error.message);
    expect(messages).toEqual(['parent', 'class', 'method']);
  });

  it('logs once when a user is refused repeatedly', async () => {
    const { entries, logging } = captureLogs();
    const imports = [AuthorizationModule.forRoot({ repeatedDenials: { threshold: 3, window: '1h' } })];
    const { as } = await servePosts({ imports, controllers: [PostController] }, { logging });
    const warnings = () => entries.filter(({ level }) => level === 'warn');
    for (const user of [stranger, stranger, admin, admin]) await as(user).put('/posts/1');
    expect(warnings()).toEqual([]);
    for (const user of [stranger, stranger]) await as(user).put('/posts/1');
    expect(warnings()).toMatchObject([{ user_id: '2', ability: 'update', entity: 'Post', denials: 3 }]);
  });
});

it('maps the seven resource handlers to their abilities', async () => {
  @Controller('posts')
  @AuthorizeResource(Post, { abilities: { purge: 'forceDelete' } })
  class Resource {
    @Get() index() {}
    @Get('create') create() {}
    @HttpPost() store() {}
    @Get(':post') show() {}
    @Get(':post/edit') edit() {}
    @Put(':post') update() {}
    @Delete(':post') destroy() {}
    @Delete(':post/purge') purge() {}
    @Get('other') other() {}
  }
  const { as, app } = await servePosts({ controllers: [Resource] });
  const asked = [];
  (await app.make(Gate)).before((_user, ability) => void asked.push(ability));
  const client = as(author);
  for (const path of ['', '/create', '/1', '/1/edit', '/other']) await client.get(`/posts${path}`);
  await client.post('/posts');
  await client.put('/posts/1');
  await client.delete('/posts/1/purge');
  expect((await client.delete('/posts/1')).status).toBe(403);
  expect(asked).toEqual(['viewAny', 'create', 'view', 'update', 'create', 'update', 'forceDelete', 'delete']);
});

it('guards plain Express routers', async () => {
  const { as, app } = await servePosts({ providers: [PostPolicy] });
  (await app.make(Gate)).define('enter', (user: User, id) => String(user.id) === id);
  const done = (_request, response) => response.json({});
  const router = express.Router().use(identify);
  router.get(
    '/function',
    can('update', async () => published),
    done,
  );
  router.get('/class', can('create', Post), done);
  router.get('/users/:id', can('enter', 'id'), done);
  router.get('/any', canAny(['update', 'delete'], published), done);
  router.get('/all', canAll(['view', 'delete'], published), done);
  app.express.use('/plain', router);
  expect(await statuses(as, 'get', '/plain/function')).toEqual([401, 200, 403, 403]);
  expect(await statuses(as, 'get', '/plain/class')).toEqual([401, 200, 403, 403]);
  expect(await statuses(as, 'get', '/plain/users/2')).toEqual([401, 403, 200, 403]);
  expect(await statuses(as, 'get', '/plain/any')).toEqual([401, 200, 403, 200]);
  expect(await statuses(as, 'get', '/plain/all')).toEqual([401, 403, 403, 200]);
});

import { expect, it } from '@jest/globals';
import {
  AuthModule,
  AuthorizationModule,
  Can,
  CanAny,
  Controller,
  Gate,
  Get,
  Guard,
  Injectable,
  lazyModule,
  Module,
  PERMISSION_SOURCE,
  Policy,
  Public,
  ServiceProvider,
} from 'postern';
import { author, Post, PostPolicy, servePosts, User } from './fixtures.js';

function controller(decorator: MethodDecorator, path = ':post') {
  @Controller('posts')
  class Posts {
    @Get(path) @decorator show() {
      return {};
    }
  }
  return Posts;
}

const bootWith = (decorator, metadata = {}) => servePosts({ controllers: [controller(decorator)], ...metadata });

const stored = { providers: [PostPolicy, { provide: PERMISSION_SOURCE, useValue: { grantOf: () => ({}) } }] };

it('stops at an ability that nothing answers, and suggests the nearest', async () => {
  await expect(bootWith(Can('udpate', Post))).rejects.toThrow(
    /E_UNKNOWN_ABILITY: Posts.show.*PostPolicy.*Did you mean 'update'/,
  );
  await expect(bootWith(CanAny(['view', 'veiw'], Post))).rejects.toThrow("Did you mean 'view'");
  await expect(bootWith(Can('veiw', () => null))).rejects.toThrow("Did you mean 'view'");
  await expect(bootWith(Can('create', User))).rejects.toThrow('User has no policy');
  await expect(bootWith(Can('admin'))).rejects.toThrow('E_UNKNOWN_ABILITY');
});

it('stops at an ability that needs a record which the route does not name', async () => {
  await expect(servePosts({ controllers: [controller(Can('update', Post), '')] })).rejects.toThrow(
    /E_MODEL_PARAMETER[^]*record: false/,
  );
  await expect(bootWith(Can('update', undefined))).rejects.toThrow('circular file import');
  await expect(bootWith(Can('update', 'post'), stored)).rejects.toThrow("no record is bound to 'post'");
});

it('counts abilities that providers define as they start', async () => {
  class Booting extends ServiceProvider {
    async boot() {
      (await this.make(Gate)).define('one', () => false);
    }
  }
  @Injectable()
  class Hooked {
    constructor(private readonly gate: Gate) {}
    onApplicationBootstrap() {
      this.gate.define('two', () => true);
    }
  }
  const { as } = await bootWith(CanAny(['one', 'two']), { providers: [Booting, Hooked] });
  expect((await as(author).get('/posts/1')).status).toBe(200);
});

it('leaves other names to stored permissions, but still catches a slip', async () => {
  const { as } = await bootWith(Can('posts.publish'), stored);
  expect((await as(author).get('/posts/1')).status).toBe(200);
  await bootWith(Can('review', Post), stored);
  await expect(bootWith(Can('updat', Post), stored)).rejects.toThrow("Did you mean 'update'");
  await bootWith(Can('updat', Post), {
    ...stored,
    imports: [AuthorizationModule.forRoot({ knownAbilities: ['updat'] })],
  });
});

it('checks a lazy module when it loads, with the policies that it brings', async () => {
  const load = async (ability: string) => {
    @Module({ controllers: [controller(Can(ability, Post, { record: false }), '')], providers: [PostPolicy] })
    class Late {}
    const { as } = await servePosts({ imports: [lazyModule(async () => Late, { routes: '/posts' })], providers: [] });
    await as(author).get('/posts');
    return as(author).get('/posts');
  };
  expect((await load('viewAny')).status).toBe(200);
  expect((await load('viewAll')).body.error.code).toBe('E_UNKNOWN_ABILITY');
});

it('stops at two policies for one entity', async () => {
  @Policy(Post)
  class Rival {}
  await expect(servePosts({ providers: [PostPolicy, Rival] })).rejects.toThrow('PostPolicy and Rival');
});

it('with requireAccessRule, stops at a route with no guard, ability or @Public()', async () => {
  const imports = [
    AuthorizationModule.forRoot({ requireAccessRule: true }),
    AuthModule.forRoot({ default: 'api', guards: { api: () => ({ identify: () => null }) } }),
  ];
  await expect(bootWith(() => {}, { imports })).rejects.toThrow('E_NO_ACCESS_RULE: Posts.show (GET /posts/:post)');
  for (const decorator of [Public(), Guard('api'), Can('view', Post)]) await bootWith(decorator, { imports });
});

import {
  Auth,
  AuthModule,
  Body,
  bootstrap,
  Can,
  Controller,
  Get,
  Guard,
  jwtGuard,
  Model,
  Module,
  Param,
  Policy,
  Put,
  StateModule,
  type Class,
} from 'postern';
import { DatabaseModule, entityUsers, repositoryToken } from 'postern/database';
import { redisState } from 'postern/redis';
import { Post, UpdatePost, User } from './model.js';
import { announce, SECRET, settings } from './protocol.js';

const { database, redis, routes = 0 } = settings();

@Controller()
class HelloController {
  @Get('hello')
  hello() {
    return { hello: 'world' };
  }
}

function itemController(path: string): Class {
  @Controller(path)
  class ItemController {
    @Get(':id')
    show(@Param('id') id: string) {
      return { id };
    }
  }
  return ItemController;
}

@Policy(Post)
class PostPolicy {
  update(user: User, post: Post) {
    return post.userId === user.id;
  }
}

@Controller('posts')
@Guard('api')
class PostController {
  @Put(':post')
  @Can('update', Post)
  update(@Model() post: Post, @Body() input: UpdatePost) {
    return Object.assign(post, input);
  }
}

const guarded = database && {
  module: class GuardedModule {},
  imports: [
    DatabaseModule.forRoot({ connections: { main: { ...database, entities: [User, Post] } } }),
    AuthModule.forRoot({ guards: { api: jwtGuard({ secret: SECRET, users: entityUsers(User), refresh: false }) } }),
    StateModule.forRoot({ store: redis ? redisState({ url: redis, prefix: 'postern-bench:' }) : undefined }),
  ],
  controllers: [PostController],
  providers: [PostPolicy],
};
const items = Array.from({ length: routes }, (_, index) =>
  itemController(index === routes - 1 ? 'last' : `items${index}`),
);

@Module({ imports: guarded ? [guarded] : [], controllers: [HelloController, ...items] })
class AppModule {}

const app = await bootstrap(AppModule, { envFile: false });
// A plain route alone would not load Express, and nearly every real application does.
void app.express;
const signIn = async (): Promise<string> => {
  const user = await (await app.make(repositoryToken(User))).findOneByOrFail({ id: 1 });
  return ((await (await app.make(Auth)).login(user)) as { access_token: string }).access_token;
};
announce(await app.listen(0, '127.0.0.1'), database && (await app.runInContext(signIn)));

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from '@jest/globals';
import { IsString, MinLength } from 'class-validator';
import {
  AllowGuest,
  Auth,
  AuthModule,
  Body,
  Can,
  Controller,
  CurrentUser,
  Guard,
  HttpPost,
  Model,
  Module,
  PartialType,
  Policy,
  Put,
  allow,
  anyOf,
  deny,
  jwtGuard,
  where,
} from 'postern';
import { Database, DatabaseModule, InjectRepository, PermittedQueries, entityUsers } from 'postern/database';
import { Column, Entity, PrimaryGeneratedColumn, Repository } from 'typeorm';
import { serve } from '../support/app.js';

const folder = await mkdtemp(join(tmpdir(), 'postern-example-'));
afterAll(() => rm(folder, { recursive: true }));
const secret = 'a secret of more than thirty-two bytes';

@Entity()
class User {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: false }) suspended: boolean;
}

@Entity()
class Post {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @Column() userId: number;
  @Column({ type: Date, nullable: true }) publishedAt: Date | null;
}

class StorePost {
  @IsString() @MinLength(3) title: string;
}
class UpdatePost extends PartialType(StorePost) {}

@Policy(Post)
class PostPolicy {
  @AllowGuest()
  view(user: User | null) {
    return anyOf(where<Post>({ publishedAt: { lte: new Date() } }), user && where<Post>({ userId: user.id }));
  }
  create(user: User) {
    return !user.suspended;
  }
  update(user: User, post: Post) {
    return post.userId === user.id ? allow() : deny('Only its author can edit this post.');
  }
}

@Controller('posts')
@Guard('api')
class PostController {
  constructor(@InjectRepository(Post) private readonly posts: Repository<Post>) {}

  @HttpPost()
  @Can('create', Post)
  store(@Body() input: StorePost, @CurrentUser() user: User) {
    return this.posts.save({ ...input, userId: user.id });
  }

  @Put(':post')
  @Can('update', Post)
  update(@Model() post: Post, @Body() input: UpdatePost) {
    return this.posts.save(this.posts.merge(post, input));
  }
}

@Module({
  imports: [
    DatabaseModule.forRoot({
      default: 'main',
      connections: { main: { type: 'better-sqlite3', database: join(folder, 'app.db'), entities: [User, Post] } },
      preload: [],
    }),
    AuthModule.forRoot({ default: 'api', guards: { api: jwtGuard({ secret, users: entityUsers(User) }) } }),
  ],
  controllers: [PostController],
  providers: [PostPolicy],
})
class AppModule {}

it('runs a whole small application: 401, then 404, then 403, then 422, and no mass assignment', async () => {
  const { app, http } = await serve({ imports: [AppModule] });
  const source = await (await app.make(Database)).connection();
  await source.synchronize();
  const users = await source.manager.save(User, [{}, {}, { suspended: true }]);
  const auth = await app.make(Auth);
  const [ann, bob, banned] = await Promise.all(
    users.map(async (user) => ({ Authorization: `Bearer ${(await auth.login(user)).access_token}` })),
  );

  await http.post('/posts').send({ title: 'First' }).expect(401);
  await http.post('/posts').set(banned).send({}).expect(403);
  await http.post('/posts').set(ann).expect(422);
  const stored = { id: 1, title: 'First', userId: 1, publishedAt: null };
  await http.post('/posts').set(ann).send({ title: ' First ', userId: 2 }).expect(201, stored);
  expect((await http.post('/posts').set(bob).send({ id: 1, title: 'Second' })).body.id).toBe(2);

  await http.put('/posts/abc').expect(401);
  await http.put('/posts/abc').set(bob).expect(404);
  const refused = await http.put('/posts/1').set(bob).send({ title: null }).expect(403);
  expect(refused.body.error.message).toBe('Only its author can edit this post.');
  await http.put('/posts/1').set(ann).send({ title: null }).expect(422);
  await http.put('/posts/1').set(ann).send({ id: 2, userId: 2 }).expect(200, stored);
  await http
    .put('/posts/1')
    .set(ann)
    .send({ title: 'Edited' })
    .expect(200, { ...stored, title: 'Edited' });

  const permitted = await app.make(PermittedQueries);
  expect(await (await permitted.query('view', Post, { user: users[1] })).getMany()).toMatchObject([{ id: 2 }]);
  expect(await (await permitted.query('view', Post, { user: null })).getCount()).toBe(0);
});

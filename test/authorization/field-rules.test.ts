import { describe, expect, it } from '@jest/globals';
import { Expose } from 'class-transformer';
import { IsOptional, IsString, MinLength } from 'class-validator';
import {
  AllowGuest,
  Body,
  Can,
  Controller,
  Gate,
  Get,
  HttpPost,
  Policy,
  Put,
  Res,
  UploadedFile,
  type FieldList,
} from 'postern';
import { admin, author, draft, Post, published, servePosts, stranger, User } from './fixtures.js';

@Policy(Post)
class PostRules {
  view() {
    return true;
  }
  create() {
    return true;
  }
  update() {
    return true;
  }
  @AllowGuest()
  async readableFields(user: User | null, post: Post): Promise<FieldList<Post>> {
    return user?.admin || (user?.id === post.userId ? { except: ['published'] } : ['id', 'title']);
  }
  writableFields(user: User, post?: Post): FieldList<Post> {
    if (user.admin) return { except: ['userId'] };
    return !post || post.userId === user.id ? ['title'] : [];
  }
}

class UserPolicy {
  readableFields() {
    return ['id'];
  }
}

class Changes {
  @IsOptional() @MinLength(3) title?: string;
  @IsOptional() @IsString() @Expose({ name: 'owner' }) userId?: string;
}

class Teaser extends Post {
  toJSON() {
    return { id: this.id, secret: 'computed' };
  }
}

@Controller()
class Posts {
  @Get('nested') nested() {
    return { page: [{ post: published }], by: author };
  }
  @Get('raw') raw(@Res() response) {
    response.json([published]);
  }
  @Get('teaser') teaser() {
    return new Teaser(5, 1);
  }
  @HttpPost() @Can('create', Post) store(@Body() input: Changes) {
    return input;
  }
  @Put(':post') @Can('update', Post) update(@Body() input: Changes) {
    return input;
  }
  @Put(':post/wrapped') @Can('update', Post) wrapped(@Body('post') input: Changes) {
    return input;
  }
  @Put(':post/ambiguous') @Can('update', Post) ambiguous(@Body('title') input: Changes) {
    return input;
  }
  @Put(':post/single') @Can('update', Post) single(@Body('userId') input: object) {
    return input;
  }
  @Put(':post/upload') @Can('update', Post) upload(@UploadedFile('cover') _cover: object) {
    return {};
  }
  @Put(':post/free') @Can('update', Post, { fields: false }) free() {
    return {};
  }
  @HttpPost(':post/likes') @Can('view', Post) like() {
    return {};
  }
}

const start = () => servePosts({ controllers: [Posts], providers: [PostRules, UserPolicy] });

describe('readableFields', () => {
  it('takes unreadable fields out at any depth, on routes without @Can', async () => {
    const { as } = await start();
    const read = async (user) => (await as(user).get('/nested')).body;
    expect(await read(stranger)).toEqual({ page: [{ post: { id: 1, title: 'Hello' } }], by: { id: 1 } });
    expect((await read(author)).page[0].post).toEqual({ id: 1, userId: 1, title: 'Hello' });
    expect((await read(admin)).page[0].post).toEqual({ ...published });
    expect(published.userId).toBe(1);
  });

  it('shows a guest nothing unless the method allows guests', async () => {
    const { as } = await start();
    expect((await as(null).get('/nested')).body).toEqual({ page: [{ post: { id: 1, title: 'Hello' } }], by: {} });
  });

  it('covers res.json() and what toJSON adds', async () => {
    const { as } = await start();
    expect((await as(stranger).get('/raw')).body).toEqual([{ id: 1, title: 'Hello' }]);
    expect((await as(stranger).get('/teaser')).body).toEqual({ id: 5 });
  });
});

describe('writableFields', () => {
  const forbidden = (...fields: string[]) => ({
    status: 403,
    body: { error: { code: 'E_FORBIDDEN_FIELDS', details: { fields } } },
  });

  it('answers 403 with the forbidden fields, before validating', async () => {
    const { as } = await start();
    const response = await as(author).put('/1').send({ title: '', published: false, userId: null });
    expect(response).toMatchObject(forbidden('published', 'userId'));
    expect(response.body.error.message).toBe('You may not write published, userId.');
    expect((await as(author).put('/1').send({ title: '' })).status).toBe(422);
    expect((await as(author).put('/1').send({ title: 'Fine' })).status).toBe(200);
    expect(await as(stranger).put('/1').send({ title: 'Fine' })).toMatchObject(forbidden('title'));
    expect(await as(stranger).post('/').send({ title: 'Fine', id: 1 })).toMatchObject(forbidden('id'));
  });

  it('sees through wrappers and renamed fields', async () => {
    const { as } = await start();
    expect(
      (
        await as(author)
          .put('/1/wrapped')
          .send({ post: { title: 'Fine' } })
      ).status,
    ).toBe(200);
    expect(await as(admin).put('/1').send({ owner: '3' })).toMatchObject(forbidden('owner'));
    expect(
      await as(admin)
        .put('/1/wrapped')
        .send({ post: { owner: '3' } }),
    ).toMatchObject(forbidden('owner'));
    expect(
      await as(admin)
        .put('/1/ambiguous')
        .send({ title: { owner: '3' } }),
    ).toMatchObject(forbidden('owner'));
    expect(await as(author).put('/1/single').send({ userId: {} })).toMatchObject(forbidden('userId'));
  });

  it('checks forms and uploads', async () => {
    const { as } = await start();
    expect((await as(author).put('/1').send({ title: 'Fine', title_confirmation: 'Fine' })).status).not.toBe(403);
    expect(
      await as(author)
        .put('/1')
        .send([{ title: 'Fine' }, { id: 1 }]),
    ).toMatchObject(forbidden('id'));
    expect((await as(author).put('/1').type('form').send({ title: 'Fine', _csrf: 'x' })).status).toBe(200);
    expect(await as(author).put('/1').field('title', 'Fine').field('owner', '2')).toMatchObject(forbidden('owner'));
    expect(await as(author).put('/1/upload').attach('cover', Buffer.from('x'), 'x.txt')).toMatchObject(
      forbidden('cover'),
    );
  });

  it('leaves alone a route that only views the record, or opts out', async () => {
    const { as } = await start();
    expect((await as(stranger).post('/1/likes').send({ stars: 5 })).status).toBe(201);
    expect((await as(stranger).put('/1/free').send({ stars: 5 })).status).toBe(200);
  });
});

it('offers field rules in code', async () => {
  const gate = new Gate().policy(Post, PostRules).forUser(author);
  expect([await gate.canRead(draft, 'title'), await gate.canRead(draft, 'published')]).toEqual([true, false]);
  expect([await gate.canWrite(Post, 'title'), await gate.canWrite(draft, 'id')]).toEqual([true, false]);
  await gate.authorizeWrite(draft, { title: 'Fine', userId: undefined });
  await expect(gate.authorizeWrite(draft, ['userId'])).rejects.toMatchObject({
    status: 403,
    about: { entity: 'Post', fields: ['userId'] },
  });
  class Broken {
    readableFields() {
      return 'title';
    }
  }
  await expect(new Gate().policy(Post, Broken).forUser(author).canRead(draft, 't')).rejects.toThrow(
    'E_INVALID_FIELD_RULE',
  );
});

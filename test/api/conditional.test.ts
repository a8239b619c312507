import { describe, expect, it } from '@jest/globals';
import {
  Body,
  Can,
  Controller,
  Ctx,
  Get,
  Guard,
  Model,
  NotFoundException,
  Policy,
  Public,
  Put,
  type RequestContext,
} from 'postern';
import {
  CacheControl,
  defineList,
  defineResource,
  ETag,
  Idempotent,
  LastModified,
  List,
  ListQuery,
  ResourceController,
} from 'postern/api';
import { Database } from 'postern/database';
import { useDatabase } from '../database/setup.js';
import { boot, latch, serve } from '../support/app.js';
import { Book, ENTITIES, Writer } from './fixtures/entities.js';
import { as, headerAuth, type Member } from './fixtures/users.js';

const WriterResource = defineResource(Writer, () => ({ name: 'name' }));
const BookResource = defineResource(Book, (field) => ({
  title: 'title',
  updated_at: 'at',
  writer: field.relation('writer', () => WriterResource),
  can: field.abilities(['update']),
}));

@Policy(Book)
class BookPolicy {
  update(user: Member, book: Book) {
    return user.id === book.writerId;
  }
}

describe('conditional requests', () => {
  const database = useDatabase('sqlite', ENTITIES);
  const DATE = 'Wed, 01 Jan 2020 00:00:00 GMT';

  async function start(beforeSave = async () => {}) {
    @ResourceController('books', { resource: BookResource })
    @Guard()
    @ETag()
    @LastModified()
    class Books {
      constructor(private readonly db: Database) {}

      async index(@List(defineList(Book, { perPage: 1 })) list: ListQuery<Book>) {
        return list.paginate((await this.db.repository(Book)).createQueryBuilder());
      }

      show(@Model({ relations: ['writer'] }) book: Book) {
        return book;
      }

      @Can('update', Book)
      @Idempotent()
      async update(@Model() book: Book, @Body('title') title: string) {
        await beforeSave();
        const books = await this.db.repository(Book);
        await books.save(Object.assign(book, { title }));
        return books.findOne({ where: { id: book.id }, relations: { writer: true } });
      }

      @ETag({ required: true }) destroy() {}

      @Put(':book/orphan') orphan() {}
    }
    const served = await database.start({
      imports: [headerAuth()],
      controllers: [Books],
      providers: [BookPolicy],
      bootstrap: { http: { envelope: true } },
    });
    const manager = await served.db.manager();
    await manager.insert(Writer, { name: 'Ada' });
    await manager.insert(
      Book,
      ['One', 'Two'].map((title) => ({ title, writerId: 1, at: new Date('2020-01-01T00:00:00.500Z') })),
    );
    const get = (user = 1, path = '/books/1') => served.http.get(path).set(as(user));
    const put = (title: unknown, tag: string, user = 1) =>
      served.http.put('/books/1').set(as(user)).set('If-Match', tag).send({ title });
    return { ...served, manager, get, put, tag: (await get()).headers.etag! };
  }

  it('answers 304 under the envelope, privately, until the data that this viewer sees changes', async () => {
    const { get, tag, manager, http } = await start();
    for (const header of [tag, `W/${tag}`, `"other", ${tag}`, '*']) {
      const { text, headers } = await get().set('If-None-Match', header).expect(304);
      expect([text, headers.etag, headers['cache-control'], headers.vary]).toEqual([
        '',
        tag,
        'private, no-cache',
        'Authorization, Cookie',
      ]);
    }
    await get(2).set('If-None-Match', tag).expect(200);
    await get().set('If-Match', '"other"').expect(412);
    expect((await http.get('/books/1').set('If-None-Match', tag).expect(401)).headers.etag).toBeUndefined();
    await manager.update(Writer, 1, { name: 'Ada L.' });
    await get().set('If-None-Match', tag).expect(200);
  });

  it('gives a list the same tag although its cursors differ', async () => {
    const { get, manager } = await start();
    const { etag } = (await get(1, '/books')).headers;
    await get(1, '/books').set('If-None-Match', etag!).expect(304);
    await manager.delete(Book, 2);
    await get(1, '/books').set('If-None-Match', etag!).expect(200);
  });

  it('answers by date, unless a tag is sent too', async () => {
    const { get, http } = await start();
    const earlier = 'Tue, 31 Dec 2019 23:59:59 GMT';
    await get().set('If-Modified-Since', DATE).expect(304).expect('Last-Modified', DATE);
    for (const date of [earlier, 'soon', '2999']) await get().set('If-Modified-Since', date).expect(200);
    await get().set('If-Modified-Since', DATE).set('If-None-Match', '"other"').expect(200);
    await http.patch('/books/1').set(as(1)).set('If-Unmodified-Since', earlier).send({ title: 'x' }).expect(412);
    await http.patch('/books/1').set(as(1)).set('If-Unmodified-Since', DATE).send({ title: 'x' }).expect(200);
  });

  it("takes a GET's tag for a write, compared strongly, after authorization and before the handler", async () => {
    const { get, put, tag } = await start();
    await put('Theirs', '"stale"', 2).expect(403);
    for (const wrong of ['"stale"', `W/${tag}`, tag.slice(1, -1)]) await put('Lost', wrong).expect(412);
    expect((await get()).body.data.title).toBe('One');
    const { headers } = await put('First', tag).expect(200);
    await put('Second', tag).expect(412);
    await put('Second', headers.etag!).expect(200);
    await put('Third', '*').expect(200);
  });

  it('replays a conditional write rather than call it stale', async () => {
    const { put, tag } = await start();
    const { etag } = (await put('First', tag).set('Idempotency-Key', 'k').expect(200)).headers;
    await put('First', tag).set('Idempotency-Key', 'k').expect(200).expect('ETag', etag!);
  });

  it('can demand a tag, fails one for a missing record, and needs a GET route', async () => {
    const { http, tag } = await start();
    await http.delete('/books/1').set(as(1)).expect(428);
    await http.delete('/books/9').set(as(1)).set('If-Match', '*').expect(412);
    await http.delete('/books/1').set(as(1)).set('If-None-Match', '*').expect(412);
    await http.delete('/books/1').set(as(1)).set('If-Match', tag).expect(204);
    expect((await http.put('/books/1/orphan').set(as(1)).set('If-Match', tag)).body.error.code).toBe(
      'E_NO_REPRESENTATION',
    );
  });

  it('leaves two writes that both pass the check to the version column', async () => {
    const both = latch();
    let arrived = 0;
    const { put, tag } = await start(() => (++arrived === 2 && both.open(), both.opened));
    const responses = await Promise.all([put('A', tag), put('B', tag)]);
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 409]);
  });
});

describe('@CacheControl', () => {
  it('is public only for successful responses to guests who send and get no cookie', async () => {
    @Controller()
    @Public()
    @CacheControl({ public: true, maxAge: '5m', sharedMaxAge: '1h' })
    class Pages {
      @Get() @ETag() open() {
        return 'text';
      }

      @Get('own') @CacheControl({ noStore: true }) own() {}

      @Get('cookie') cookie(@Ctx() { response }: RequestContext) {
        response.cookie('a', 'b');
      }

      @Get('gone') gone() {
        throw new NotFoundException();
      }
    }
    const { http } = await serve({ imports: [headerAuth()], controllers: [Pages] });
    const shared = 'public, max-age=300, s-maxage=3600';
    const { etag } = (await http.get('/').expect('Cache-Control', shared).expect('Vary', 'Authorization, Cookie'))
      .headers;
    await http.get('/').set('If-None-Match', etag!).expect(304).expect('Cache-Control', shared);
    for (const headers of [as(1), { Cookie: 'a=b' }, { Authorization: 'Bearer x' }])
      await http.get('/').set(headers).expect('Cache-Control', 'private, max-age=300');
    await http.get('/cookie').expect('Cache-Control', 'private, max-age=300');
    await http.get('/own').expect('Cache-Control', 'private, no-store');
    expect((await http.get('/gone')).headers['cache-control']).toBeUndefined();
  });

  it('stops the boot when a guarded route is public', async () => {
    @Controller()
    class Guarded {
      @Get() @CacheControl({ public: true }) @Guard() show() {}
    }
    await expect(boot({ imports: [headerAuth()], controllers: [Guarded] })).rejects.toThrow('E_PUBLIC_CACHE');
  });
});

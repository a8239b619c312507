import { describe, expect, it } from '@jest/globals';
import { AllowGuest, Controller, Get, HttpCode, Model, Policy, Urls } from 'postern';
import { defineResource, ResourceController, Returns } from 'postern/api';
import { DatabaseModule } from 'postern/database';
import { useDatabase } from '../database/setup.js';
import { boot, serve } from '../support/app.js';
import { Book, ENTITIES, Writer } from './fixtures/entities.js';
import { as, headerAuth, type Member } from './fixtures/users.js';

@Policy(Writer)
class WriterPolicy {
  @AllowGuest()
  readableFields(user: Member | null, writer: Writer) {
    return user?.id === writer.id || { except: ['email'] };
  }

  update(user: Member, writer: Writer) {
    return user.id === writer.id;
  }
}

const ada = () => Object.assign(new Writer(), { id: 1, name: 'Ada', email: 'ada@example.com', secret: 'hunter2' });
const book = (more = {}) => Object.assign(new Book(), { id: 7, title: 'Notes', writerId: 1, rank: null, ...more });

const WriterResource = defineResource(Writer, (field) => ({
  name: 'name',
  initial: 'initial',
  mail: 'email',
  domain: field.computed('string', ['email'], ({ email }) => email.split('@')[1]),
  renamed: 'secret',
  hint: 'hint',
  length: field.computed('integer', ['secret'], ({ secret }) => secret.length),
}));

/** Serves what `make` gives, and returns what fetches it as a user. */
async function showing(make: () => unknown, envelope = false) {
  @Controller()
  class Shown {
    @Get() show() {
      return make();
    }

    @Get('books/:book', { name: 'books.show' }) book() {}
  }
  const main = { type: 'better-sqlite3' as const, database: ':memory:' };
  const { http } = await serve(
    {
      imports: [headerAuth(), DatabaseModule.forRoot({ connections: { main } })],
      controllers: [Shown],
      providers: [WriterPolicy],
    },
    { http: { envelope } },
  );
  return async (user?: number) => (await http.get('/').set(user ? as(user) : {})).body;
}

describe('a resource', () => {
  it.each([
    ['an entity', ada],
    ['a plain object', () => ({ ...ada() }) as Writer],
  ])('shows of %s only listed fields, and nothing that comes from a hidden or unreadable one', async (_kind, make) => {
    const get = await showing(() => WriterResource.make(make()));
    expect(await get(2)).toEqual({ name: 'Ada', initial: 'A' });
    expect(await get(1)).toEqual({ name: 'Ada', initial: 'A', mail: 'ada@example.com', domain: 'example.com' });
  });

  it('gives a computed field only its sources, without what they conceal, unless it says so', async () => {
    const resource = defineResource(Book, (field) => ({
      seen: field.computed('object', ['writer'], (values) => values),
      has_secret: field.computed('boolean', ['writer'], ({ writer }) => writer.secret !== '', { readsHidden: true }),
    }));
    const get = await showing(() => resource.make(book({ writer: ada() })));
    expect(await get()).toEqual({ seen: { writer: { id: 1, name: 'Ada' } }, has_secret: true });
  });

  it('has conditional fields, links, and relations only when they are loaded', async () => {
    const resource = defineResource(Book, (field) => ({
      rank: field.property('rank', { when: ({ writerId }, { user }) => (user as Member)?.id === writerId }),
      writer: field.relation('writer', () => WriterResource),
      links: field.links({ self: ['books.show', { book: 'id' }], ranked: ['books.show', { book: 'rank' }] }),
    }));
    const get = await showing(() => resource.collection([book(), book({ writer: null }), book({ writer: ada() })]));
    const links = { self: '/books/7' };
    expect(await get()).toEqual([{ links }, { writer: null, links }, { writer: { name: 'Ada', initial: 'A' }, links }]);
    expect((await get(1))[0]).toEqual({ rank: null, links });
  });

  it('never loads a lazy relation, and shows one that was loaded', async () => {
    class Shelf {
      get owner(): Promise<Writer> {
        throw new Error('A query was made');
      }
    }
    const resource = defineResource(Shelf, (field) => ({ owner: field.relation('owner', () => WriterResource) }));
    const get = await showing(() =>
      resource.collection([new Shelf(), Object.assign(new Shelf(), { __owner__: ada() })]),
    );
    expect(await get()).toEqual([{}, { owner: { name: 'Ada', initial: 'A' } }]);
  });

  it("carries the viewer's abilities, and meta that joins the envelope's", async () => {
    const resource = defineResource(Writer, (field) => ({ can: field.abilities(['update']) }));
    const get = await showing(() => resource.collection([ada()]).withMeta({ shelf: 3 }), true);
    expect(await get(1)).toMatchObject({ data: [{ can: { update: true } }], meta: { shelf: 3, version: 'v1' } });
    expect((await get()).data).toEqual([{ can: { update: false } }]);
  });

  it('works inside a result, and reports a circle', async () => {
    const nested = await showing(() => ({ best: WriterResource.make(ada()), worst: WriterResource.make(null) }));
    expect(await nested()).toEqual({ best: { name: 'Ada', initial: 'A' }, worst: null });

    class Ring {
      next: Ring = this;
    }
    const ring = defineResource(Ring, (field) => ({ next: field.relation('next', () => ring) }));
    expect((await (await showing(() => ring.make(new Ring())))()).error.code).toBe('E_CIRCULAR_RESPONSE');
  });

  it('refuses a result of the wrong shape rather than send it', async () => {
    @Controller()
    class Wrong {
      @Get() @Returns(WriterResource) show() {
        return [ada()];
      }
    }
    const { body } = await (await serve({ controllers: [Wrong] })).http.get('/').expect(500);
    expect(body.error.code).toBe('E_INVALID_RESOURCE');
    expect(() => Returns(undefined!)).toThrow('E_INVALID_RESOURCE');
  });
});

describe('a resource controller', () => {
  const database = useDatabase('memory', ENTITIES);

  function controller(name: string, options = {}) {
    @ResourceController(name, options)
    class Five {
      index() {
        return 'index';
      }
      store() {
        return 'store';
      }
      show() {
        return 'show';
      }
      update() {
        return 'update';
      }
      destroy() {}
    }
    return Five;
  }

  it.each([
    ['categories', {}, '/categories', '/categories/1', 'categories.show', { category: 1 }],
    ['posts.comments', {}, '/posts/2/comments', '/posts/2/comments/1', 'posts.comments.show', { post: 2, comment: 1 }],
    ['posts.comments', { shallow: true }, '/posts/2/comments', '/comments/1', 'comments.show', { comment: 1 }],
    [
      'admin/people',
      { params: { 'admin/people': 'person' } },
      '/admin/people',
      '/admin/people/1',
      'admin.people.show',
      { person: 1 },
    ],
  ])('gives %s %j the five named routes', async (name, options, collection, member, routeName, parameters) => {
    const { http, app } = await serve({ controllers: [controller(name, options)] });
    await http.get(collection).expect(200, 'index');
    await http.post(collection).expect(201, 'store');
    await http.get(member).expect(200, 'show');
    await http.put(member).expect(200, 'update');
    await http.patch(member).expect(200, 'update');
    await http.delete(member).expect(204);
    expect((await app.make(Urls)).route(routeName, parameters)).toBe(member);
  });

  it('has only the actions that it defines, and scopes a record to its parent', async () => {
    @ResourceController('writers.books', {
      entities: [Writer, Book],
      resource: defineResource(Book, () => ({ title: 'title' })),
    })
    class Books {
      show(@Model() found: Book) {
        return found;
      }

      @HttpCode(202) destroy() {}
    }
    const { http, db } = await database.start({ controllers: [Books] });
    await (await db.manager()).insert(Writer, [{ name: 'Ada' }, { name: 'Bob' }]);
    await (await db.manager()).insert(Book, { title: 'Notes', writerId: 1 });
    await http.get('/writers/1/books/1').expect(200, { title: 'Notes' });
    await http.get('/writers/2/books/1').expect(404);
    await http.put('/writers/1/books/1').expect(405);
    await http.delete('/writers/1/books/1').expect(202);
  });

  it('needs an action, and one entity for each segment', async () => {
    expect(() => ResourceController('posts')(class Empty {})).toThrow('E_INVALID_RESOURCE');
    await expect(async () => boot({ controllers: [controller('a.b', { entities: [Book] })] })).rejects.toThrow(
      'E_INVALID_RESOURCE',
    );
  });
});

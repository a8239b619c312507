import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Inject } from 'postern';
import { defineFactory, Hidden, InjectRepository, Seeders } from 'postern/database';
import { Column, Entity, Index, ManyToOne, PrimaryGeneratedColumn, VersionColumn, type Repository } from 'typeorm';
import { times, useDatabase, type Kind } from './setup.js';

class Card {
  @Column({ default: 'visa' }) brand: string;
  @Hidden() @Column({ default: 'SECRET-default' }) number: string;
}

abstract class Account {
  @Hidden() @Column({ default: 'SECRET-default' }) token: string;
}

@Entity()
class Member extends Account {
  @PrimaryGeneratedColumn() id: number;
  @Column({ name: 'email_address', unique: true, length: 40 }) email: string;
  @Column({ select: false, default: 'SECRET-default' }) password: string;
  @Column({ default: 'reader' }) role: string = 'reader';
  @Column(() => Card) card: Card;
}

@Entity()
@Index(['title', 'edition'], { unique: true })
class Book {
  @PrimaryGeneratedColumn({ type: 'bigint' }) id: string;
  @Column() title: string;
  @Column({ default: 1 }) edition: number;
  @Column('bigint', { nullable: true }) sold: string | null;
  @VersionColumn() version: number;
  @ManyToOne(() => Member, { cascade: ['insert'] }) author: Member;
  @ManyToOne(() => Member, { lazy: true }) editor: Promise<Member>;
}

let handler: () => unknown;

@Controller()
class Runs {
  @Get() run() {
    return handler();
  }
}

const secrets = () => ({
  email: 'a@example.com',
  password: 'SECRET-1',
  token: 'SECRET-2',
  card: { brand: 'visa', number: 'SECRET-3' },
});

export function entitiesContract(kind: Kind) {
  describe(`entities on ${kind}`, () => {
    const database = useDatabase(kind, [Member, Book]);
    const start = async () => {
      const started = await database.start({ controllers: [Runs] });
      const respond = (work: () => unknown) => ((handler = work), started.http.get('/'));
      return {
        ...started,
        respond,
        members: await started.db.repository(Member),
        books: await started.db.repository(Book),
      };
    };

    it('keeps hidden columns out of a response, however the entity was made or nested', async () => {
      const { respond, members, books } = await start();
      const withPassword = () => members.createQueryBuilder('m').addSelect('m.password').getOneOrFail();
      const ways = [
        () => members.save(secrets()),
        () => members.save([Object.assign(new (class Input {})(), secrets(), { email: 'b@example.com' })]),
        () => books.save({ title: 'Cascade', author: { ...secrets(), email: 'c@example.com' } }),
        () => members.create(secrets()),
        async () => ({ deep: [{ books: await books.find({ relations: { author: true } }) }] }),
        withPassword,
        async () => ({ ...(await withPassword()), extra: true }),
        async () => ({ ...(await members.save({ ...secrets(), email: 'd@example.com' })) }),
        async () => JSON.stringify(await withPassword()),
      ];
      for (const way of ways) {
        const { status, text } = await respond(way);
        expect([status, text]).toEqual([200, expect.stringContaining('@example.com')]);
        expect(text).toContain('visa');
        expect(text).not.toContain('SECRET');
      }
      expect(await withPassword()).toMatchObject({ password: 'SECRET-1', token: 'SECRET-2' });
    });

    it('loads a lazy relation after its transaction, without its hidden columns', async () => {
      const { db, respond, members, books } = await start();
      const { id } = await books.save({ title: 'Lazy', editor: (await members.save(secrets())) as never });
      const book = await db.transaction((manager) => manager.findOneByOrFail(Book, { id }));
      expect((await book.editor).token).toBe('SECRET-2');
      expect((await respond(() => book)).text).toMatch(/^(?!.*SECRET).*@example.com/);
    });

    it('stores a changed hidden value, also through a spread', async () => {
      const { members } = await start();
      const { id } = await members.save(secrets());
      const writes = [
        (m: Member) => members.save(m),
        (m: Member) => members.save({ ...m }),
        (m: Member) => members.update(id, m),
      ];
      for (const [index, write] of writes.entries()) {
        const member = await members.findOneByOrFail({ id });
        member.token = `changed ${index}`;
        await write(member);
        expect((await members.findOneByOrFail({ id })).token).toBe(`changed ${index}`);
      }
    });

    it('gives an instance for a plain object, and leaves out of a partial save what it left out', async () => {
      const { members } = await start();
      const input = { email: 'a@example.com', role: 'admin' };
      const saved = await members.save(input);
      expect([saved instanceof Member, saved === input]).toEqual([true, true]);
      await members.save({ id: saved.id, email: 'b@example.com' });
      expect(await members.findOneBy({ id: saved.id })).toMatchObject({ email: 'b@example.com', role: 'admin' });
    });

    it('matches no row for a condition that is undefined', async () => {
      const { members, books } = await start();
      await books.save({ title: 'One', author: secrets() });
      const attempts = [
        () => members.findOneBy({ id: undefined }),
        () => members.findOneBy(undefined as never),
        () => members.findOne({ where: { id: null as never } }),
        () => books.findOneBy({ author: { id: undefined } }),
        () => members.createQueryBuilder().where({ id: undefined }).getOne(),
        () => books.delete({ id: undefined }).then(({ affected }) => affected || null),
      ];
      for (const attempt of attempts) expect(await attempt().catch(() => null)).toBeNull();
    });

    it('gives a bigint as a string with every digit, generated keys too', async () => {
      const { db, books } = await start();
      const small = await books.save({ title: 'Small', sold: 5 as never });
      expect(small.sold).toBe('5');
      expect([small.id, (await books.findOneByOrFail({ id: small.id })).sold]).toEqual(['1', '5']);
      const source = await db.connection();
      await source.query("INSERT INTO book (id, title, version) VALUES (9007199254740992, 'Edge', 1)");
      if (kind === 'postgres') await source.query("SELECT setval('book_id_seq', 9007199254740992)");
      const saved = await books.save([{ title: 'A', sold: '9223372036854775807' }, { title: 'B' }]);
      expect(saved.map((book) => book.id)).toEqual(['9007199254740993', '9007199254740994']);
      expect(await books.findOneBy({ id: '9007199254740993' })).toMatchObject({
        id: '9007199254740993',
        title: 'A',
        sold: '9223372036854775807',
      });
    });

    it('answers 409 to a stale version, and lets one of many concurrent saves win', async () => {
      const { respond, books } = await start();
      const { id } = await books.save({ title: 'First' });
      const copies = await times(5, () => books.findOneByOrFail({ id }));
      const results = await Promise.allSettled(
        copies.map((book, index) => books.save(Object.assign(book, { title: `By ${index}` }))),
      );
      const winners = results.flatMap((result, index) => (result.status === 'fulfilled' ? [index] : []));
      expect(winners).toHaveLength(1);
      const stale = () => ({ id, title: 'Stale', version: 1 }) as Book;
      for (const write of [
        () => books.save(stale()),
        () => books.save(stale(), { listeners: false }),
        () => books.remove(stale()),
      ]) {
        const { status, body } = await respond(write);
        expect([status, body.error.code]).toEqual([409, 'E_STALE_VERSION']);
      }
      expect(await books.findOneBy({ id })).toMatchObject({ title: `By ${winners[0]}`, version: 2 });
      expect((await books.save(Object.assign(copies[winners[0]], { title: 'Again' }))).version).toBe(3);
    });

    it('answers 409 to a unique violation, naming the fields and no value', async () => {
      const { respond, members, books } = await start();
      await books.save({ title: 'One', author: secrets() });
      const single = await respond(() => members.save(secrets()));
      expect([single.status, single.body.error.code, single.body.error.details]).toEqual([
        409,
        'E_UNIQUE_VIOLATION',
        { email: ['email is already taken'] },
      ]);
      expect(single.text).not.toMatch(/INSERT|example\.com|SECRET/);
      expect(Object.keys((await respond(() => books.insert({ title: 'One' }))).body.error.details)).toEqual([
        'title',
        'edition',
      ]);
    });

    it('answers 4xx to data that cannot be stored, and 500 to broken SQL', async () => {
      const { respond, members, books } = await start();
      const { author } = await books.save({ title: 'One', author: secrets() });
      const answer = async (work: () => unknown) =>
        respond(work).then(({ status, body }) => `${status} ${body.error?.code}`);
      expect(await answer(() => books.insert({ title: 'Two', author: { id: 999 } }))).toBe('422 E_INVALID_REFERENCE');
      expect(await answer(() => members.delete(author.id))).toBe('409 E_RECORD_IN_USE');
      expect((await respond(() => books.insert({ title: null as never }))).body.error.details).toEqual({
        title: ['title is required'],
      });
      expect(await answer(() => members.findOneByOrFail({ id: 999 }))).toBe('404 E_NOT_FOUND');
      expect(await answer(() => members.query('SELECT nothing FROM nowhere'))).toMatch(/^500/);
      if (kind === 'sqlite') return;
      expect(await answer(() => members.insert({ email: 'x'.repeat(41) }))).toBe('422 E_INVALID_DATA');
      expect(await answer(() => books.insert({ title: 'Big', edition: 2 ** 40 }))).toBe('422 E_INVALID_DATA');
      if (kind === 'postgres') expect(await answer(() => members.findBy({ email: 'a\0b' }))).toBe('422 E_INVALID_DATA');
    });

    it('makes records with factories, and seeds all or nothing', async () => {
      const { app, books, members } = await start();
      const memberFactory = defineFactory(Member, (n) => ({ email: `m${n}@example.com` }));
      const bookFactory = defineFactory(Book, (n) => ({ title: `Book ${n}`, author: memberFactory }));
      class Library {
        constructor(@InjectRepository(Member) private readonly repository: Repository<Member>) {}
        async run() {
          await bookFactory.createMany(2);
          await bookFactory.state({ edition: 2 }).create({ author: await this.repository.findOneByOrFail({}) });
        }
      }
      class Broken {
        constructor(@Inject(Seeders) private readonly seeders: Seeders) {}
        async run() {
          await this.seeders.run(Library);
          throw new Error('broken');
        }
      }
      const seeders = await app.make(Seeders);
      await expect(seeders.run(Broken)).rejects.toThrow('broken');
      expect((await bookFactory.make()).author).toBeInstanceOf(Member);
      expect([await books.count(), await members.count()]).toEqual([0, 0]);
      await seeders.run([Library]);
      expect([await books.count(), await books.countBy({ edition: 2 }), await members.count()]).toEqual([3, 1, 2]);
    });
  });
}

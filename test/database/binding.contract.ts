import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Model } from 'postern';
import {
  AfterLoad,
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  RelationId,
  type Relation,
} from 'typeorm';
import { useDatabase, type Kind } from './setup.js';

@Entity()
class Writer {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column({ transformer: { to: (name: string) => name?.toLowerCase(), from: (name: string) => name?.toUpperCase() } })
  name: string;
  greeting?: string;
  @AfterLoad() async greet() {
    this.greeting = await Promise.resolve(`Hello ${this.name}`);
  }
}

@Entity()
class Tag {
  @PrimaryColumn('bigint') id: string;
  @Column({ default: 0 }) postId: number;
}

@Entity()
class Post {
  @PrimaryGeneratedColumn() id: number;
  @Column() slug: string;
  @DeleteDateColumn() deletedAt: Date | null;
  @ManyToOne(() => Writer, { eager: true }) writer: Writer;
  @OneToMany(() => Comment, (comment) => comment.post) comments: Comment[];
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
}

@Entity()
class Comment {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Post, (post) => post.comments) post: Relation<Post>;
  @RelationId((comment: Comment) => comment.post) postKey: number;
}

@Controller()
class Records {
  @Get('posts/:post') post(@Model() post: Post) {
    return post;
  }
  @Get('slugs/:post') slug(@Model({ key: 'slug' }) post: Post) {
    return post;
  }
  @Get('trash/:post') trash(@Model({ withDeleted: true }) post: Post) {
    return post;
  }
  @Get('full/:post') full(@Model({ relations: ['comments.post', 'tags'] }) post: Post) {
    return post;
  }
  @Get('writers/:writer') writer(@Model() writer: Writer) {
    return writer;
  }
  @Get('names/:writer') name(@Model({ key: 'name' }) writer: Writer) {
    return writer;
  }
  @Get('tags/:tag') tag(@Model() tag: Tag) {
    return tag;
  }
  @Get('posts/:post/comments/:comment') comment(@Model({ parent: Post }) comment: Comment) {
    return comment;
  }
  @Get('posts/:post/tags/:tag') postTag(@Model({ parent: Post }) tag: Tag) {
    return tag;
  }
  @Get('posts/:post/own-tags/:tag') ownTag(@Model({ parent: { entity: Post, relation: 'postId' } }) tag: Tag) {
    return tag;
  }
  @Get('writers/:writer/posts/:post') written(@Model({ parent: Writer, key: 'slug' }) post: Post) {
    return post;
  }
  @Get('slugs/:slug/comments/:comment') under(@Model({ parent: { entity: Post, key: 'slug' } }) comment: Comment) {
    return comment;
  }
  @Get('typo/:post') typo(@Model({ key: 'slugg' }) post: Post) {
    return post;
  }
}

const BIG = '9007199254740993';

export function bindingContract(kind: Kind) {
  describe(`model binding on ${kind}`, () => {
    const database = useDatabase(kind, [Writer, Tag, Post, Comment]);
    const start = async () => {
      const started = await database.start({ controllers: [Records] });
      const manager = await started.db.manager();
      const [writer, other] = await manager.save(Writer, [{ name: 'ada' }, { name: 'bob' }]);
      const tags = await manager.save(Tag, [{ id: BIG, postId: 2 }, { id: '7' }]);
      const first = await manager.save(Post, { slug: 'héllo', writer, tags });
      const second = await manager.save(Post, { slug: 'second', writer: other });
      await manager.save(Post, { slug: 'gone', deletedAt: new Date() });
      await manager.save(Comment, [{ post: first }, { post: first }]);
      const statuses = (...paths: string[]) =>
        Promise.all(paths.map(async (path) => (await started.http.get(path)).status));
      return {
        ...started,
        manager,
        writer,
        other,
        second,
        statuses,
        get: async (path: string) => (await started.http.get(path)).body,
      };
    };

    it('loads what TypeORM would: eager relations, transformers, listeners and relation ids', async () => {
      const { get, manager, writer } = await start();
      expect(await get('/posts/1')).toEqual(JSON.parse(JSON.stringify(await manager.findOneBy(Post, { id: 1 }))));
      expect((await get('/slugs/h%C3%A9llo')).writer).toEqual({ id: writer.id, name: 'ADA', greeting: 'Hello ADA' });
      expect((await get('/names/Ada')).id).toBe(writer.id);
      expect((await get(`/writers/${writer.id.toUpperCase()}`)).name).toBe('ADA');
      expect((await get(`/tags/${BIG}`)).id).toBe(BIG);
      const full = await get('/full/1');
      expect([full.tags.length, full.comments.length, full.comments[0].postKey, full.comments[0].post.slug]).toEqual([
        2,
        2,
        1,
        'héllo',
      ]);
    });

    it('answers 404 to a value that cannot be the key', async () => {
      const { statuses } = await start();
      const paths = [
        ...[
          'abc',
          '1abc',
          '1.0',
          '01',
          '1e0',
          '%201',
          '-1',
          '99',
          '2147483648',
          '9'.repeat(40),
          '%00',
          "1'%20OR%20'1",
        ].map((id) => `/posts/${id}`),
        ...['abc', '0', '00000000-0000-0000-0000-000000000000'].map((id) => `/writers/${id}`),
        ...['9007199254740992', '9223372036854775808'].map((id) => `/tags/${id}`),
        ...['H%C3%89LLO', 'hello', 'second%20', '0', 'a%00b', '%F0%9F%99%82'].map((slug) => `/slugs/${slug}`),
      ];
      expect(await statuses(...paths)).toEqual(paths.map(() => 404));
    });

    it('finds a soft-deleted record only when asked to', async () => {
      const { statuses } = await start();
      expect(await statuses('/posts/3', '/slugs/gone', '/trash/3')).toEqual([404, 404, 200]);
    });

    it('finds a record only under its own parent', async () => {
      const { statuses, writer, other } = await start();
      expect(
        await statuses(
          '/posts/1/comments/1',
          '/posts/1/tags/7',
          `/posts/2/own-tags/${BIG}`,
          `/writers/${other.id}/posts/second`,
        ),
      ).toEqual([200, 200, 200, 200]);
      expect(
        await statuses(
          '/posts/2/comments/1',
          '/posts/2/tags/7',
          `/posts/1/own-tags/${BIG}`,
          `/writers/${writer.id}/posts/second`,
        ),
      ).toEqual([404, 404, 404, 404]);
    });

    it('finds a parent by another key', async () => {
      const { statuses } = await start();
      const paths = ['h%C3%A9llo', 'second', '1'].map((slug) => `/slugs/${slug}/comments/1`);
      expect(await statuses(...paths)).toEqual([200, 404, 404]);
    });

    it('names a key that is no column', async () => {
      const { get } = await start();
      expect(JSON.stringify(await get('/typo/1'))).toMatch(/E_MODEL_QUERY.*slugg.*slug/);
    });

    it('sees a transaction from inside it, and not from another request', async () => {
      const { db, manager, statuses } = await start();
      const find = await db.finder(Post, { key: 'slug' });
      await db.transaction(async () => {
        await manager.insert(Post, { slug: 'pending' });
        expect(await find('pending')).toBeInstanceOf(Post);
        expect(await statuses('/slugs/pending', '/slugs/second')).toEqual([404, 200]);
      });
    });
  });
}

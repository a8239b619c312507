import { randomBytes } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { Body, Controller, Gate, Get, HttpPost, Model, Policy, where } from 'postern';
import { Database, Hidden, PermittedQueries } from 'postern/database';
import {
  ChildEntity,
  Column,
  Entity,
  JoinTable,
  Like,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  TableInheritance,
  Tree,
  TreeChildren,
  TreeParent,
  VersionColumn,
} from 'typeorm';
import { useDatabase, type Kind } from './setup.js';

@Entity()
class Person {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true }) name: string;
  @Hidden() @Column({ default: 'hash' }) password: string;
  @OneToMany(() => Memo, (memo) => memo.owner) memos: object[];
}

@Entity()
class Tag {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true }) name: string;
  @Column({ default: 0 }) uses: number;
  @VersionColumn({ default: 1 }) version: number;
}

@Entity()
class Paper {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Person, { lazy: true }) author: Promise<Person>;
  @Hidden() @ManyToOne(() => Person, { lazy: true }) referee: Promise<Person>;
  @ManyToMany(() => Tag, { cascade: true }) @JoinTable() tags: Tag[];
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Item {
  @PrimaryGeneratedColumn() id: number;
  @Column() listed: boolean;
  @ManyToOne(() => Person) owner: Person;
}

@ChildEntity()
class Notice extends Item {}

@ChildEntity()
class Memo extends Item {
  @Column() readerId: number;
  @Hidden() @Column() pin: string;
}

@Policy(Item)
class ItemPolicy {
  view() {
    return where<Item>({ listed: true });
  }
}

@Policy(Memo)
class MemoPolicy {
  view(user: Person) {
    return where<Memo>({ readerId: user.id });
  }
}

@Policy(Person)
class PersonPolicy {
  view() {
    return where<Person>({ memos: { some: true } });
  }
}

const trees = (['closure-table', 'materialized-path', 'nested-set'] as const).map((type, index) => {
  @Entity(`node_${index}`)
  @Tree(type)
  class Node {
    @PrimaryGeneratedColumn() id: number;
    @Column() name: string;
    @TreeChildren() children: Node[];
    @TreeParent() parent: Node;
  }
  return [type, Object.defineProperty(Node, 'name', { value: `Node${index}` })] as const;
});

@Controller()
class UsageController {
  constructor(private readonly db: Database) {}

  @Get('papers/:paper')
  async show(@Model() paper: Paper) {
    await Promise.all([paper.author, paper.referee]);
    return [paper, { ...paper }];
  }

  @Get('pending/:paper')
  pending(@Model() paper: Paper) {
    void paper.referee;
    return paper;
  }

  @Get('joined')
  async joined() {
    const papers = await (await this.db.repository(Paper)).find({ relations: { author: true, referee: true } });
    return papers.map((paper) => ({ ...paper }));
  }

  @Get('items/:item')
  item(@Model() item: Item) {
    return [item, { ...item }];
  }

  @Get('notices/:notice')
  notice(@Model() notice: Notice) {
    return notice;
  }

  @HttpPost('people')
  async store(@Body('name') name: string) {
    return (await this.db.repository(Person)).save({ name });
  }

  @HttpPost('search')
  async search(@Body('name') name: string) {
    return (await this.db.repository(Person)).findBy({ name: Like(name) });
  }
}

export function typeormUsageContract(kind: Kind) {
  describe(`ordinary TypeORM on ${kind}`, () => {
    const entities = [Person, Tag, Paper, Item, Notice, Memo, ...trees.map(([, type]) => type)];
    const database = useDatabase(kind, entities);
    const another = useDatabase('memory', entities);

    async function start() {
      const served = await database.start({
        controllers: [UsageController],
        providers: [ItemPolicy, MemoPolicy, PersonPolicy],
      });
      const manager = await served.db.manager();
      const [ann, bob] = await manager.save(Person, [{ name: 'ann' }, { name: 'bob' }]);
      return { ...served, manager, ann, bob };
    }

    it('keeps a hidden lazy relation out of responses, whether it is loaded, loading, joined or spread', async () => {
      const { http, manager, ann, bob } = await start();
      await manager.save(Paper, { author: ann, referee: bob } as object);
      const shown = { id: 1, __author__: { id: ann.id, name: 'ann' } };
      const bodies = [];
      for (const path of ['/papers/1', '/pending/1', '/joined']) bodies.push((await http.get(path)).body);
      expect(bodies).toEqual([[shown, shown], { id: 1 }, [shown]]);
    });

    it('saves a lazy relation that is assigned, also a hidden one through a spread', async () => {
      const { manager, ann, bob } = await start();
      const paper = await manager.save(Object.assign(new Paper(), { author: Promise.resolve(ann) }));
      paper.referee = Promise.resolve(bob);
      await paper.referee;
      await manager.save(Paper, { ...paper });
      const found = await manager.findOneByOrFail(Paper, { id: paper.id });
      expect([(await found.author).name, (await found.referee).name]).toEqual(['ann', 'bob']);
    });

    it("loads a saved record's lazy relation from its own application's database", async () => {
      const { manager, ann } = await start();
      const { id } = await manager.save(Paper, { author: ann } as object as Paper);
      await (await another.start()).db.connection();
      const saved = (await manager.save(Paper, { id })) as Paper;
      expect(await saved.author).toMatchObject({ name: 'ann' });
    });

    it('survives a lazy relation that fails to load, and loads it the next time', async () => {
      const { db, manager, ann } = await start();
      await manager.save(Paper, { author: ann } as object);
      const paper = await manager.findOneByOrFail(Paper, { id: 1 });
      await manager.query('ALTER TABLE person RENAME TO away');
      await expect(db.outsideTransaction(() => paper.author)).rejects.toThrow(/person/);
      await manager.query('ALTER TABLE away RENAME TO person');
      expect((await paper.author).name).toBe('ann');
    });

    it("lists the rows of a single-table hierarchy by each subclass's own policy", async () => {
      const { app, http, manager, ann, bob } = await start();
      await manager.save(Item, [{ listed: true }, { listed: false }]);
      await manager.save(Notice, [{ listed: true }, { listed: false }]);
      await manager.save(Memo, [
        { listed: true, readerId: bob.id, pin: '1' },
        { listed: false, readerId: ann.id, pin: '2' },
      ]);
      const gate = (await app.make(Gate)).forUser(ann);
      const allowed = [];
      for (const item of await manager.find(Item, { order: { id: 'ASC' } }))
        if (await gate.allows('view', item)) allowed.push(item.id);
      const query = await (await app.make(PermittedQueries)).query('view', Item, { user: ann });
      expect(allowed).toEqual([1, 3, 6]);
      expect((await query.orderBy('item.id').getMany()).map(({ id }) => id)).toEqual(allowed);
      const memo = { id: 6, listed: false, readerId: ann.id };
      await http.get('/items/6').expect([memo, memo]);
      await http.get('/notices/3').expect(200);
      await http.get('/notices/6').expect(404);
    });

    it("does not take a sibling's rows for those of a relation to a subclass", async () => {
      const { app, manager, ann, bob } = await start();
      await manager.save(Notice, { listed: true, owner: ann });
      await manager.save(Memo, { listed: true, owner: bob, readerId: 1, pin: '1' });
      const query = await (await app.make(PermittedQueries)).query('view', Person, { user: ann });
      expect((await query.getMany()).map(({ name }) => name)).toEqual(['bob']);
      expect(await (await app.make(Gate)).forUser(ann).allows('view', ann)).toBe(false);
    });

    it('leaves the version to update(), and checks it in a save without a transaction', async () => {
      const { manager } = await start();
      const tag = await manager.save(Tag, { name: 'a' });
      await manager.update(Tag, tag.id, { ...tag, uses: 1 });
      await manager.update(Tag, { id: tag.id, version: 1 }, { ...tag, uses: 2, version: 2 });
      await manager.update(Tag, tag.id, { id: tag.id, version: () => 'version + 1' });
      await manager.save(Tag, { ...tag, uses: 3, version: 3 }, { transaction: false });
      await expect(manager.save(Tag, tag, { transaction: false })).rejects.toThrow(/optimistic lock/);
      expect(await manager.find(Tag)).toMatchObject([{ uses: 3, version: 4 }]);
    });

    it('follows a transaction with custom repositories, upsert, cascades and subscribers', async () => {
      const { db, manager } = await start();
      const tags = (await db.repository(Tag)).extend({
        use(name: string, uses: number) {
          return this.upsert({ name, uses }, ['name']);
        },
      });
      manager.dataSource.subscribers.push({ listenTo: () => Paper, afterInsert: () => tags.use('papers', 1) });
      const work = async () => {
        await tags.use('a', 1);
        await tags.use('a', 2);
        await manager.save(Paper, { tags: [{ name: 'b' }, { id: (await tags.findOneBy({ name: 'a' })).id }] });
      };
      await expect(db.transaction(() => work().then(() => Promise.reject(new Error('undo'))))).rejects.toThrow('undo');
      expect(await tags.count()).toBe(0);
      await db.transaction(work);
      expect(await tags.find({ order: { name: 'ASC' } })).toMatchObject([{ uses: 2 }, { name: 'b' }, { uses: 1 }]);
      expect((await manager.find(Paper, { relations: { tags: true } }))[0].tags).toHaveLength(2);
    });

    it("keeps another caller's insert when a query runner rolls back by hand", async () => {
      const { manager } = await start();
      const runner = manager.dataSource.createQueryRunner();
      await runner.connect();
      await runner.startTransaction();
      await runner.manager.save(Tag, { name: 'undone' });
      expect(await manager.count(Tag)).toBe(0);
      const other = manager.save(Tag, { name: 'kept' });
      await runner.rollbackTransaction();
      await runner.release();
      await other;
      expect(await manager.find(Tag)).toMatchObject([{ name: 'kept' }]);
    });

    it('saves and reads trees', async () => {
      const { manager } = await start();
      for (const [, type] of trees) {
        const nodes = manager.getTreeRepository(type);
        const root = await nodes.save({ name: 'root' });
        await nodes.save({ name: 'leaf', parent: await nodes.save({ name: 'branch', parent: root }) });
        expect(await nodes.findTrees()).toMatchObject([{ children: [{ children: [{ name: 'leaf' }] }] }]);
      }
    });

    it('gives no 500 for text that is too long for an index, or for a broken LIKE pattern', async () => {
      const { http } = await start();
      const long = await http.post('/people').send({ name: randomBytes(6000).toString('hex') });
      const pattern = await http.post('/search').send({ name: '%a\\' });
      expect([long.status, pattern.status]).toEqual([kind === 'sqlite' ? 201 : 422, kind === 'postgres' ? 422 : 201]);
    });
  });
}

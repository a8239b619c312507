import { describe, expect, it } from '@jest/globals';
import { Migrator, SchemaBuilder, type ModuleSchema } from 'postern/database';
import {
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  Index,
  ManyToOne,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  type QueryRunner,
} from 'typeorm';
import { useDatabase, type Extras, type Kind } from './setup.js';

@Entity('owners')
class Owner {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true, length: 100 }) email: string;
  @Column({ default: false }) admin: boolean;
  @Column({ default: 'new' }) status: string;
  @Column({ default: 0 }) visits: number;
}

@Entity('pets')
class Pet {
  @PrimaryGeneratedColumn({ type: 'bigint' }) id: string;
  @Column('text') story: string;
  @Column('simple-json', { nullable: true }) tags: string[] | null;
  @Index() @Column({ type: Date, nullable: true }) bornAt: Date | null;
  @Column('decimal', { precision: 8, scale: 2, nullable: true }) price: string;
  @Column('double precision', { nullable: true }) weight: number;
  @Column('date', { nullable: true }) seenOn: string;
  @Column() ownerId: number;
  @ManyToOne(() => Owner, { onDelete: 'CASCADE' }) owner: Owner;
  @CreateDateColumn() createdAt: Date;
  @UpdateDateColumn() updatedAt: Date;
  @DeleteDateColumn() deletedAt: Date | null;
}

@Entity('toys')
class Toy {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() name: string;
}

class Create1700000000000 {
  async up(runner: QueryRunner) {
    const schema = new SchemaBuilder(runner);
    await schema.create('owners', (table) => {
      table.id();
      table.string('email', 100).unique();
      table.boolean('admin').default(false);
      table.string('status').default('new');
    });
    await schema.create('pets', (table) => {
      table.bigId();
      table.longText('story');
      table.json('tags').nullable();
      table.dateTime('bornAt').nullable().index();
      table.decimal('price', 8, 2).nullable();
      table.double('weight').nullable();
      table.date('seenOn').nullable();
      table.integer('ownerId').references('owners', { onDelete: 'CASCADE' });
      table.createdAt();
      table.updatedAt();
      table.deletedAt();
    });
    await schema.create('toys', (table) => [table.uuidId(), table.string('name')]);
  }
  down = (runner: QueryRunner) => new SchemaBuilder(runner).drop('toys', 'pets', 'owners');
}

class Visits1700000000001 {
  up = (runner: QueryRunner) =>
    new SchemaBuilder(runner).alter('owners', (table) => table.integer('visits').default(0));
  down = (runner: QueryRunner) => new SchemaBuilder(runner).dropColumns('owners', 'visits');
}

const widgets: ModuleSchema = {
  name: 'widgets',
  migrations: [
    {
      name: 'create',
      up: (runner) =>
        new SchemaBuilder(runner).create('widgets', (table) => table.string('name', 20).caseSensitive().primary()),
      down: (runner) => new SchemaBuilder(runner).drop('widgets'),
    },
  ],
};

export function migrationsContract(kind: Kind, type?: 'mysql') {
  describe(`migrations on ${kind}${type ? ` through the ${type} driver` : ''}`, () => {
    const database = useDatabase(kind, [Owner, Pet, Toy]);
    const start = async (connection: Extras['connection'] = {}) => {
      const migrations = [Create1700000000000, Visits1700000000001];
      const started = await database.start({
        connection: { synchronize: false, migrations, ...(type && { type }), ...connection } as never,
      });
      return { ...started, migrator: await started.app.make(Migrator), manager: await started.db.manager() };
    };

    it("runs the modules' and the application's migrations once, and lists them", async () => {
      const { db, migrator } = await start();
      db.declare(widgets);
      const names = ['postern_state/create_v1', 'widgets/create', 'Create1700000000000', 'Visits1700000000001'];
      expect(await migrator.status()).toEqual(names.map((name) => ({ name, applied: false })));
      expect((await Promise.all([migrator.run(), migrator.run()])).flat().sort()).toEqual(names.toSorted());
      expect(await migrator.status()).toEqual(names.map((name) => ({ name, applied: true })));
      expect(await migrator.rollback({ schema: 'widgets' })).toEqual(['widgets/create']);
      expect(await migrator.rollback({ steps: 5 })).toEqual(['Visits1700000000001', 'Create1700000000000']);
      expect(await migrator.run()).toEqual(names.slice(1));
    });

    it('builds with one migration the tables that the entities describe', async () => {
      const { migrator, manager } = await start({ migrationsRun: true });
      expect((await manager.save(Toy, { name: 'Ball' })).id).toHaveLength(36);
      expect((await migrator.generate('nothing'))?.source).toBeUndefined();
    });

    it('keeps the rows that refer to a table which is altered', async () => {
      const { migrator, manager } = await start({ migrationsRun: true });
      const owner = await manager.save(Owner, { email: 'a@example.com' });
      await manager.save(Pet, { story: 'Long', owner });
      await migrator.rollback();
      await migrator.run();
      expect(await manager.count(Pet)).toBe(1);
      await manager.delete(Owner, owner.id);
      expect(await manager.count(Pet)).toBe(0);
    });

    it('generates a migration that closes the gap, and undoes it', async () => {
      const { migrator, db } = await start({ migrationsRun: true, migrations: [Create1700000000000] });
      const { name, fileName, source } = (await migrator.generate('add visits'))!;
      expect([name, fileName]).toEqual([
        expect.stringMatching(/^AddVisits\d{13}$/),
        expect.stringMatching(/^\d{13}-add-visits\.ts$/),
      ]);
      const script = source.replace(/^import.*|export | implements \w+|: QueryRunner|: Promise<void>/gm, '');
      (await db.connection()).migrations.push(new Function(`${script}; return new ${name}();`)());
      await migrator.run();
      expect(await migrator.generate('nothing')).toBeUndefined();
      await migrator.rollback();
      expect((await migrator.generate('again'))?.source).toContain('visits');
    });

    it('records nothing of a migration that fails, and lets the next run have the lock', async () => {
      let broken = true;
      class Flaky1700000000002 {
        up = async () => (broken ? Promise.reject(new Error('broken')) : undefined);
        down = async () => {};
      }
      const { migrator } = await start({ migrations: [Flaky1700000000002], logger: 'debug' });
      await expect(migrator.run()).rejects.toThrow('broken');
      broken = false;
      expect(await migrator.run()).toEqual(['Flaky1700000000002']);
    });

    it("installs a module's tables from inside a transaction without committing it", async () => {
      const { db, manager } = await start({ migrationsRun: true });
      db.declare(widgets);
      const attempt = db.transaction(async () => {
        await manager.save(Owner, { email: 'a@example.com' });
        await db.install(widgets);
        await manager.query("INSERT INTO widgets VALUES ('a'), ('A'), ('a ')");
        expect(await manager.query('SELECT * FROM widgets')).toHaveLength(3);
        throw new Error('failed');
      });
      await expect(attempt).rejects.toThrow('failed');
      expect([await manager.count(Owner), await manager.query('SELECT * FROM widgets')]).toEqual([0, []]);
    });
  });
}

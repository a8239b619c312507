import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { Environment, Injectable } from 'postern';
import { Database, DatabaseModule, databaseUrl, Migrator, SchemaBuilder } from 'postern/database';
import { databaseQueue, QueueModule } from 'postern/queue';
import { Column, DataSource, Entity, PrimaryGeneratedColumn, type QueryRunner } from 'typeorm';
import { createDatabase, serverOf, type DatabaseKind } from '../support/services.js';
import { testApp } from './setup.js';

@Entity('notes')
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

class CreateNotes1700000000000 {
  async up(runner: QueryRunner) {
    await new SchemaBuilder(runner).create('notes', (table) => {
      table.id();
      table.string('text');
    });
    await runner.query("INSERT INTO notes (text) VALUES ('seeded')");
  }
  async down() {}
}

const migrated = { entities: [Note], migrations: [CreateNotes1700000000000] };
const fromEnvironment = () =>
  DatabaseModule.forRootAsync({
    inject: [Environment],
    useFactory: (env: Environment) => ({
      connections: { main: { ...databaseUrl(env.get('DATABASE_URL')!), ...migrated } },
    }),
  });

async function query(url: string, sql: string) {
  const source = await new DataSource(databaseUrl(url)).initialize();
  return source.query(sql).finally(() => source.destroy());
}

async function expectGone(url: string) {
  const message = expect.stringMatching(/does not exist|unknown database/i);
  if (url.startsWith('sqlite:')) expect(existsSync(dirname(url.slice('sqlite:'.length)))).toBe(false);
  else await expect(query(url, 'SELECT 1')).rejects.toMatchObject({ message });
}

export function databasesContract(kind: DatabaseKind) {
  const database = serverOf(kind);
  const notesOf = async (app, name?: string) => (await app.make(Database)).repository(Note, name);

  describe(`test databases on ${kind}`, () => {
    it("are fresh and migrated, with the framework's tables, and dropped on close", async () => {
      const imports = [fromEnvironment(), QueueModule.forRoot({ driver: databaseQueue() })];
      const first = await testApp({ imports }, { database });
      await (await notesOf(first)).save({ text: 'first' });
      const second = await testApp({ imports }, { env: { TEST_DATABASE_URL: database } });
      expect(await (await notesOf(second)).find()).toEqual([{ id: 1, text: 'seeded' }]);
      expect(second.databaseUrl!.split(':')[0]).toBe(database.split(':')[0]);

      const status = await (await second.make(Migrator)).status();
      expect(status.length).toBeGreaterThanOrEqual(3);
      expect(status.filter(({ applied }) => !applied)).toEqual([]);

      expect(await query(first.databaseUrl!, 'SELECT text FROM notes')).toHaveLength(2);
      await first.close();
      await expectGone(first.databaseUrl!);
    });

    it('leave a real database alone, however it is named', async () => {
      const real = await createDatabase(kind);
      try {
        const source = await new DataSource({ ...real.options, entities: [Note], synchronize: true }).initialize();
        await source.manager.save(Note, { text: 'precious' }).finally(() => source.destroy());
        const wiping = { ...real.options, entities: [Note], dropSchema: true, extra: { connectionString: real.url } };
        const imports = [
          DatabaseModule.forRoot({ default: 'b', connections: { a: wiping, b: wiping }, preload: ['a'] }),
        ];
        const app = await testApp({ imports }, { env: { DATABASE_URL: real.url, TEST_DATABASE_URL: real.url } });

        await (await notesOf(app, 'a')).save({ text: 'on a' });
        expect(await (await notesOf(app, 'b')).count()).toBe(0);
        expect((await app.make(Environment)).get('DATABASE_URL')).toBe(app.databaseUrl);
        await app.close();
        expect(await query(real.url, 'SELECT text FROM notes')).toEqual([{ text: 'precious' }]);
      } finally {
        await real.drop();
      }
    });

    it('are ready for start-up hooks, and dropped when one fails', async () => {
      let url: string | undefined;
      @Injectable()
      class Failing {
        constructor(
          private readonly db: Database,
          environment: Environment,
        ) {
          url = environment.get('DATABASE_URL');
        }
        async onModuleInit() {
          throw new Error(`Found ${await (await this.db.repository(Note)).count()}`);
        }
      }
      await expect(testApp({ imports: [fromEnvironment()], providers: [Failing] }, { database })).rejects.toThrow(
        'Found 1',
      );
      await expectGone(url!);
    });

    it('can be shared with a second application, which leaves them in place', async () => {
      const first = await testApp({ imports: [fromEnvironment()] }, { database });
      const second = await testApp(
        { imports: [fromEnvironment()] },
        { database: false, env: { DATABASE_URL: first.databaseUrl } },
      );
      await (await notesOf(second)).save({ text: 'shared' });
      await second.close();
      expect(await (await notesOf(first)).count()).toBe(2);
    });
  });
}

import { it } from '@jest/globals';
import { Controller, Get, Guard, Hasher } from 'postern';
import { Database, DatabaseModule, entityUsers, Hidden } from 'postern/database';
import type { WebProps } from 'postern/session';
import { h, view } from 'postern/views';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { hashing, PASSWORD } from '../auth/fixtures.js';
import { databaseContract } from './database.contract.js';
import { serveWeb } from './fixtures.js';

databaseContract('sqlite');

it("signs an entity in, and keeps its hidden columns out of a page's props", async () => {
  @Entity()
  class User {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar') email!: string;
    @Column('varchar', { select: false }) password!: string;
    @Column('varchar') @Hidden() note!: string;
  }
  const Page = ({ auth, saved }: WebProps & { saved: User }) =>
    h('p', null, [auth.user!, saved].map((user) => Object.keys(user).sort()).join(' '));
  @Controller()
  class Pages {
    @Get('page') @Guard('web') page() {
      return view(Page, { saved });
    }
  }
  const main = { type: 'better-sqlite3' as const, database: ':memory:', entities: [User], synchronize: true };
  const imports = [DatabaseModule.forRoot({ connections: { main } })];
  const { app, signedIn } = await serveWeb({ imports, controllers: [Pages], guard: { users: entityUsers(User) } });
  const users = await (await app.make(Database)).repository(User);
  const password = await new Hasher({ hashing }).hash(PASSWORD);
  const saved = await users.save(users.create({ email: 'ada@example.com', password, note: 'private' }));
  await (await signedIn()).get('/page').expect('<p>email,id email,id</p>');
});

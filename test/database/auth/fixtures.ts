import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { Auth, AuthModule, Hasher, jwtGuard, type AuthOptions, type UserSource } from 'postern';
import { Database, DatabaseModule, entityUsers } from 'postern/database';
import {
  Column,
  CreateDateColumn,
  DataSource,
  DeleteDateColumn,
  Entity,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  VersionColumn,
  type DataSourceOptions,
} from 'typeorm';
import { AccountController, bearer, hashing, PASSWORD, SECRET } from '../../auth/fixtures.js';
import { serve, type Metadata } from '../../support/app.js';
import { createDatabase, type DatabaseKind } from '../../support/services.js';

@Entity('users')
export class User {
  @PrimaryColumn() id: number;
  @Column() email: string;
  @Column({ type: String, select: false, nullable: true }) password: string | null;
  @Column({ type: String, nullable: true }) remember_token: string | null;
  @Column({ type: Boolean, default: true }) enabled: boolean;
  @Column({ type: Number, default: 0 }) team: number;
  @VersionColumn() version: number;
  @CreateDateColumn({ name: 'created_at' }) createdAt: Date;
  @UpdateDateColumn({ name: 'updated_at' }) updatedAt: Date;
  @DeleteDateColumn({ name: 'deleted_at' }) deletedAt: Date | null;
}

@Entity('admins')
export class Admin {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() email: string;
  @Column({ name: 'password_hash' }) passwordHash: string;
}

@Entity('devices')
export class Device {
  @PrimaryColumn('bigint') id: string;
}

export const HASH = await new Hasher({ hashing }).hash(PASSWORD);

/** Gives each test of the enclosing block a database with Ada (1) and Bob (2), and a way to serve it. */
export function useUsers(kind: DatabaseKind) {
  let database: Awaited<ReturnType<typeof createDatabase>>;
  let outside: DataSource;
  const options = () => ({ ...database.options, entities: [User, Admin, Device] }) as DataSourceOptions;
  const module = (changes: object = {}) =>
    DatabaseModule.forRoot({ connections: { main: { ...options(), ...changes } } });

  beforeAll(async () => {
    database = await createDatabase(kind);
    outside = await new DataSource({ ...options(), synchronize: true }).initialize();
  });

  beforeEach(async () => {
    const runner = outside.createQueryRunner();
    for (const table of ['users', 'admins', 'devices', 'postern_state', 'postern_personal_tokens'])
      if (await runner.hasTable(table)) await runner.query(`DELETE FROM ${table}`);
    await runner.release();
    const common = { password: HASH, remember_token: 'secret', createdAt: new Date('2020-01-01T00:00:00Z') };
    await outside.getRepository(User).insert([
      { id: 1, email: 'ada@example.com', ...common },
      { id: 2, email: 'bob@example.com', ...common },
    ]);
  });

  afterAll(async () => {
    await outside.destroy();
    await database.drop();
  });

  async function start(
    users: UserSource = entityUsers(User),
    more: Partial<AuthOptions> = {},
    metadata: Metadata = {},
  ) {
    const guards = { api: jwtGuard({ secret: SECRET, users }), ...more.guards };
    const served = await serve({
      imports: [...(metadata.imports ?? [module()]), AuthModule.forRoot({ hashing, ...more, guards })],
      controllers: [AccountController, ...(metadata.controllers ?? [])],
    });
    const db = await served.app.make(Database);
    const me = (token: string) => served.http.get('/me').set(bearer(token));
    return { ...served, db, me, auth: await served.app.make(Auth), rows: await db.repository(User) };
  }

  return { start, module, url: () => database.url };
}

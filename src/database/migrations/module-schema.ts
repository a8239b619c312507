import type { QueryRunner } from 'typeorm';
import type { Managed } from '../connections/connection.js';
import type { ManagedRunner } from '../transactions/runner.js';
import { withMigrationLock } from './migration-lock.js';
import { SchemaBuilder } from './schema-builder.js';

export interface SchemaMigration {
  /** Unique within its schema, and never changed. */
  name: string;
  up(queryRunner: QueryRunner): Promise<unknown>;
  down(queryRunner: QueryRunner): Promise<unknown>;
}

/** The tables that a module brings. Its migrations run in order, once each. */
export interface ModuleSchema {
  /** Unique in the application, and never changed. */
  name: string;
  migrations: readonly SchemaMigration[];
}

const LEDGER = 'postern_migrations';

/** `schema/migration`, as the ledger and the migrator name it. */
export function qualifiedName(schema: ModuleSchema, migration: SchemaMigration): string {
  return `${schema.name}/${migration.name}`;
}

function ledger(runner: QueryRunner): string {
  const { schema } = runner.dataSource.options as { schema?: string };
  return schema ? `${schema}.${LEDGER}` : LEDGER;
}

export async function appliedNames(runner: QueryRunner): Promise<Set<string>> {
  if (!(await runner.hasTable(LEDGER))) return new Set();
  const rows = await runner.manager
    .createQueryBuilder()
    .select('name')
    .from(ledger(runner), 'ledger')
    .cache(false)
    .getRawMany<{ name: string }>();
  return new Set(rows.map((row) => row.name));
}

async function pending(runner: QueryRunner, schema: ModuleSchema): Promise<SchemaMigration[]> {
  const applied = await appliedNames(runner);
  return schema.migrations.filter((migration) => !applied.has(qualifiedName(schema, migration)));
}

/** Applies what is missing, and gives its names. With nothing to do it takes no lock and needs no right to alter. */
export async function applySchema(connection: Managed, schema: ModuleSchema, patient: boolean): Promise<string[]> {
  const reader = connection.source.createQueryRunner();
  const missing = await connection.backend.scopes.leave(() => pending(reader, schema).finally(() => reader.release()));
  if (missing.length === 0) return [];

  const apply = async (runner: QueryRunner): Promise<string[]> => {
    if (!(await runner.hasTable(LEDGER)))
      await new SchemaBuilder(runner).create(LEDGER, (table) => table.string('name', 191).primary());
    const names = [];
    for (const migration of await pending(runner, schema)) {
      const name = qualifiedName(schema, migration);
      await (runner as ManagedRunner).transact(async (manager) => {
        await migration.up(runner);
        await manager.createQueryBuilder().insert().into(ledger(runner), ['name']).values({ name }).execute();
      });
      names.push(name);
    }
    return names;
  };
  return withMigrationLock(connection, apply, patient);
}

/** Undoes a schema's last `steps` migrations, and gives their names. */
export function revertSchema(connection: Managed, schema: ModuleSchema, steps: number): Promise<string[]> {
  return withMigrationLock(connection, async (runner) => {
    const missing = await pending(runner, schema);
    const names = [];
    for (const migration of schema.migrations
      .filter((each) => !missing.includes(each))
      .reverse()
      .slice(0, steps)) {
      const name = qualifiedName(schema, migration);
      await (runner as ManagedRunner).transact(async (manager) => {
        await migration.down(runner);
        await manager.createQueryBuilder().delete().from(ledger(runner)).where('name = :name', { name }).execute();
      });
      names.push(name);
    }
    return names;
  });
}

import { Injectable } from '../../core/injection/decorators.js';
import { PosternError } from '../../core/postern-error.js';
import type { Built } from '../connections/data-source.js';
import { Database } from '../database.js';
import { migrationExecutor, runMigrations } from './application-migrations.js';
import { withMigrationLock } from './migration-lock.js';
import { migrationSource, type GeneratedMigration } from './migration-source.js';
import { appliedNames, applySchema, qualifiedName, revertSchema } from './module-schema.js';

export interface MigratorOptions {
  /** Default: the default connection. */
  connection?: string;
}

export interface MigrationStatus {
  /** The class's name, or `schema/name` for one that a module brings. */
  name: string;
  applied: boolean;
}

/** Runs, undoes, lists and writes migrations. Any number of processes may call it at once. */
@Injectable()
export class Migrator {
  /** @internal */
  constructor(private readonly db: Database) {}

  /** Applies what is pending, the modules' migrations first, and gives the names of those that this call applied. */
  async run({ connection }: MigratorOptions = {}): Promise<string[]> {
    const built = await this.#open(connection);
    const names: string[] = [];
    for (const schema of this.db.schemas(connection).declared.values()) {
      names.push(
        ...(await applySchema(
          await this.db.connections.named(connection).managed(`The ${schema.name} store`),
          schema,
          true,
        )),
      );
    }
    return [...names, ...(await runMigrations(built)).map((migration) => migration.name)];
  }

  /** Undoes the application's latest migrations, or with `schema` those of one module, and gives their names. */
  async rollback({
    connection,
    steps = 1,
    schema,
  }: MigratorOptions & { steps?: number; schema?: string } = {}): Promise<string[]> {
    if (!(steps >= 1) || Math.floor(steps) !== steps)
      throw new PosternError('E_INVALID_MIGRATION', `Cannot undo ${steps} migrations. Give a whole number from 1 up.`);
    const built = await this.#open(connection);
    if (schema !== undefined) return this.#revertModule(connection, schema, steps);
    return withMigrationLock(built, async (runner) => {
      const executor = migrationExecutor(built, runner);
      const latest = (await executor.getExecutedMigrations()).slice(0, steps);
      const mode = executor.transaction;
      for (const { name } of latest) {
        const migration = built.source.migrations.find((each) => (each.name ?? each.constructor.name) === name);
        executor.transaction = migration?.transaction === false ? 'none' : mode;
        await executor.undoLastMigration();
      }
      return latest.map((migration) => migration.name);
    });
  }

  /** Every known migration, in the order of running. */
  async status({ connection }: MigratorOptions = {}): Promise<MigrationStatus[]> {
    const built = await this.#open(connection);
    const schemas = [...this.db.schemas(connection).declared.values()];
    return withMigrationLock(built, async (runner) => {
      const applied = schemas.length > 0 ? await appliedNames(runner) : new Set();
      const ofModules = schemas.flatMap((schema) =>
        schema.migrations.map((migration) => qualifiedName(schema, migration)),
      );
      const executor = migrationExecutor(built, runner);
      return [
        ...ofModules.map((name) => ({ name, applied: applied.has(name) })),
        ...(await executor.getExecutedMigrations()).reverse().map(({ name }) => ({ name, applied: true })),
        ...(await executor.getPendingMigrations()).map(({ name }) => ({ name, applied: false })),
      ];
    });
  }

  /** A migration that brings the database in line with the entities, or `undefined` when it is. It writes no file. */
  async generate(name: string, { connection }: MigratorOptions = {}): Promise<GeneratedMigration | undefined> {
    const { source } = await this.#open(connection);
    const { upQueries, downQueries } = await source.driver.createSchemaBuilder().log();
    return upQueries.length === 0 ? undefined : migrationSource(name, upQueries, downQueries.toReversed());
  }

  async #open(name: string | undefined): Promise<Built> {
    const connection = this.db.connections.named(name);
    await connection.open();
    return connection.build();
  }

  async #revertModule(connection: string | undefined, name: string, steps: number): Promise<string[]> {
    const schemas = this.db.schemas(connection);
    const schema = schemas.declared.get(name);
    if (!schema) {
      throw new PosternError(
        'E_INVALID_MIGRATION',
        `No module declares the schema '${name}'. Use one of: ${[...schemas.declared.keys()].join(', ')}.`,
      );
    }
    return revertSchema(
      await this.db.connections.named(connection).managed(`The ${name} store`),
      schema,
      steps,
    ).finally(() => this.db.connections.named(connection).installed.delete(name));
  }
}

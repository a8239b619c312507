import { DATABASE_OPTIONS, type DatabaseOptions } from '../../database/database-options.js';
import { Database } from '../../database/database.js';
import { DatabaseModule } from '../../database/database.module.js';
import { Migrator } from '../../database/migrations/migrator.js';
import type { ModuleSchema } from '../../database/migrations/module-schema.js';
import { describeFailure } from '../failure.js';
import { missingFile } from '../project/build.js';
import { enterProject, hasOrmconfig, loadOrmconfig } from '../project/load.js';
import type { Project } from '../project/project.js';
import { reserveOutput, warn } from '../terminal.js';
import { loadBatches, provides, withApplication, withModule } from './open.js';
import { prepareFrameworkModules } from './own-modules.js';

export interface Migrating {
  project: Project;
  migrator: Migrator;
  /** The default connection, and every other that has migrations. */
  connections: string[];
}

interface Declared {
  options: DatabaseOptions;
  schemas: [connection: string, ModuleSchema][];
}

/** The application's providers do not start: they may need the very tables that are still to be made. */
function readApplication(): Promise<Declared | undefined> {
  return withApplication(
    async ({ kernel }) => {
      await loadBatches(kernel);
      await prepareFrameworkModules(kernel);
      if (!provides(kernel, Database)) return undefined;
      const db = await kernel.make(Database);
      const schemas = db.connections.all.flatMap(({ name }) =>
        [...db.schemas(name).declared.values()].map((schema): [string, ModuleSchema] => [name, schema]),
      );
      return { options: await kernel.make(DATABASE_OPTIONS), schemas };
    },
    { start: false },
  );
}

/** Opening a connection must change nothing by itself, or a look at the status would. */
function passive(options: DatabaseOptions): DatabaseOptions {
  const off = { synchronize: false, migrationsRun: false, dropSchema: false };
  const connections = Object.entries(options.connections).map(([name, each]) => [name, { ...each, ...off }]);
  return { ...options, connections: Object.fromEntries(connections) as DatabaseOptions['connections'] };
}

/** Runs `work` on the connections of `ormconfig.ts`, with the tables that the application's modules declare. */
export async function withMigrator<T>(work: (migrating: Migrating) => Promise<T>): Promise<T> {
  reserveOutput();
  const project = await enterProject();
  const own = hasOrmconfig(project) ? await loadOrmconfig(project) : undefined;
  const declared = await readApplication().catch((error: unknown) => {
    if (!own) throw error;
    warn(
      `The application does not load, so its modules' tables are left to be made on first use.\n${describeFailure(error)}`,
    );
    return undefined;
  });
  const options = own ?? declared?.options;
  if (!options) throw missingFile(project, 'ormconfig');

  return withModule(
    DatabaseModule.forRoot(passive(options)),
    async (app) => {
      const db = await app.make(Database);
      for (const [connection, schema] of declared?.schemas ?? [])
        if (Object.hasOwn(options.connections, connection)) db.declare(schema, connection);
      const connections = db.connections.all
        .filter(
          (each) =>
            each === db.connections.default ||
            Object.keys(each.options.migrations ?? []).length + db.schemas(each.name).declared.size > 0,
        )
        .map(({ name }) => name);
      return work({ project, migrator: await app.make(Migrator), connections });
    },
    { start: false },
  );
}

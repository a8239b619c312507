import type { ModuleSchema } from '../migrations/module-schema.js';
import { SchemaBuilder } from '../migrations/schema-builder.js';

export const STATE_TABLE = 'postern_state';

/** The schema of a `DatabaseStateStore` on the table `name`. */
export function stateSchema(name = STATE_TABLE): ModuleSchema {
  return {
    name,
    migrations: [
      {
        name: 'create_v1',
        async up(runner) {
          // MySQL commits a new table at once, so a process that died here may have left it behind.
          if (await runner.hasTable(name)) return;
          await new SchemaBuilder(runner).create(name, (table) => {
            table.string('id', 64).primary();
            table.longText('value').caseSensitive();
            table.bigInteger('expires_at').nullable().index();
          });
        },
        down: (runner) => new SchemaBuilder(runner).drop(name),
      },
    ],
  };
}

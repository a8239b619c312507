import type { QueryRunner } from 'typeorm';
import type { ModuleSchema } from '../../database/migrations/module-schema.js';
import { SchemaBuilder } from '../../database/migrations/schema-builder.js';

export const JOBS = 'postern_jobs';

export const JOBS_SCHEMA: ModuleSchema = {
  name: JOBS,
  migrations: [
    {
      name: 'create_v1',
      async up(runner: QueryRunner): Promise<void> {
        // MySQL commits a new table at once, so a process that died here may have left it behind.
        if (await runner.hasTable(JOBS)) return;
        await new SchemaBuilder(runner).create(JOBS, (table) => {
          table.bigId('seq');
          table.string('id', 36).unique();
          table.string('queue', 64);
          table.string('name', 100);
          table.longText('body');
          table.integer('failures').default(0);
          table.integer('interruptions').default(0);
          table.string('lease_token', 36).nullable();
          table.bigInteger('dispatched_at');
          // When the job is due, or its lease ends. A failed job has none.
          table.bigInteger('available_at').nullable();
          table.bigInteger('failed_at').nullable();
          table.longText('error').nullable();
          table.index(['available_at', 'seq']);
          table.index(['queue', 'available_at', 'seq']);
        });
      },
      down: (runner) => new SchemaBuilder(runner).drop(JOBS),
    },
  ],
};

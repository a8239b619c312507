import { withMigrator } from '../application/migrator.js';
import { requireForce } from '../project/production.js';
import { print, printJson, printTable } from '../terminal.js';

export interface MigrationOptions {
  connection?: string;
  force?: boolean;
  json?: boolean;
}

export async function migrate(options: MigrationOptions): Promise<void> {
  requireForce(options, 'changes the database');
  await withMigrator(async ({ migrator, connections }) => {
    let count = 0;
    for (const connection of options.connection === undefined ? connections : [options.connection]) {
      const names = await migrator.run({ connection });
      for (const name of names) print(`Migrated ${name} (${connection})`);
      count += names.length;
    }
    if (count === 0) print('Nothing to migrate.');
  });
}

export async function rollback(options: MigrationOptions & { step?: number; schema?: string }): Promise<void> {
  requireForce(options, 'undoes migrations, which can delete data');
  const { connection, step: steps, schema } = options;
  const names = await withMigrator(({ migrator }) => migrator.rollback({ connection, steps, schema }));
  print(names.map((name) => `Rolled back ${name}`).join('\n') || 'Nothing to roll back.');
}

export async function status(options: MigrationOptions): Promise<void> {
  const rows: { connection: string; name: string; applied: boolean }[] = [];
  await withMigrator(async ({ migrator, connections }) => {
    for (const connection of options.connection === undefined ? connections : [options.connection])
      for (const migration of await migrator.status({ connection })) rows.push({ connection, ...migration });
  });
  if (options.json) return printJson(rows);
  printTable(
    ['Connection', 'Migration', 'Status'],
    rows.map(({ connection, name, applied }) => [connection, name, applied ? 'applied' : 'pending']),
  );
}

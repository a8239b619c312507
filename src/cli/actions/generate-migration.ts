import { PosternError } from '../../core/postern-error.js';
import { withMigrator } from '../application/migrator.js';
import { writeMigration } from '../generators/migration.js';
import { print } from '../terminal.js';

export function generateMigration(title: string, options: { connection?: string; dryRun?: boolean }): Promise<void> {
  const { connection } = options;
  return withMigrator(async ({ migrator, project }) => {
    // A module's migrations have a slash in their name, and their tables belong to no entity.
    const pending = (await migrator.status({ connection })).filter(
      ({ name, applied }) => !applied && !name.includes('/'),
    );
    if (pending.length > 0) {
      throw new PosternError(
        'E_PENDING_MIGRATIONS',
        `A new migration would repeat what these are still to do: ${pending.map(({ name }) => name).join(', ')}. First run: postern migrate`,
      );
    }
    const migration = await migrator.generate(title, { connection });
    if (!migration) return print('The database already matches the entities, so there is nothing to write.');
    if (options.dryRun) return print(migration.source.trimEnd());
    await writeMigration(project, migration, { connection });
  });
}

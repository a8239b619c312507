import { CONDITION_STORE } from '../authorization/conditions/evaluate.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { DEFAULT_STATE_DRIVER } from '../core/state/state.module.js';
import { RECORD_SOURCE } from '../http/binding/record-source.js';
import { conditionStoreProvider } from './authorization/entity-conditions.js';
import { DATABASE_OPTIONS, type DatabaseOptions } from './database-options.js';
import { DatabasePlugin } from './database-plugin.js';
import { Database } from './database.js';
import { Migrator } from './migrations/migrator.js';
import { Seeders } from './seeding/seeder.js';
import { databaseState } from './state/database-state.js';

/** Provides the database to every module. It opens no connection until one is needed. */
@FrameworkModule({
  providers: [
    Database,
    DatabasePlugin,
    Migrator,
    Seeders,
    conditionStoreProvider,
    { provide: RECORD_SOURCE, useExisting: Database },
    { provide: DEFAULT_STATE_DRIVER, useFactory: () => databaseState() },
  ],
  exports: [Database, Migrator, Seeders, RECORD_SOURCE, DEFAULT_STATE_DRIVER, CONDITION_STORE],
})
export class DatabaseModule {
  static forRoot(options: DatabaseOptions): DynamicModule {
    return configure(DatabaseModule, DATABASE_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<DatabaseOptions>): DynamicModule {
    return configureAsync(DatabaseModule, DATABASE_OPTIONS, options);
  }
}

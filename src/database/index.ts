export { entityUsers, type EntityUsersOptions } from './auth/entity-users.js';
export { personalTokenGuard, type PersonalTokenGuardOptions } from './auth/personal-token-guard.js';
export { PersonalTokens, type PersonalToken, type PersonalTokenOptions } from './auth/personal-tokens.js';
export { tableUsers, type TableUsersOptions } from './auth/table-users.js';

export { PermittedQueries, type PermittedOptions } from './authorization/permitted-queries.js';
export { Permitted } from './authorization/permitted.decorator.js';

export { Exists, Unique, type ExistsOptions, type UniqueOptions } from './validation/record-rules.js';

export { databaseUrl } from './connections/database-url.js';
export type { DatabaseOptions } from './database-options.js';
export { Database, type TransactionOptions } from './database.js';
export { DatabaseModule } from './database.module.js';
export { Hidden } from './entities/hidden.decorator.js';
export { UseConnection } from './entities/use-connection.decorator.js';
export { InjectRepository, repositoryToken } from './inject-repository.js';
export type { Blueprint, ColumnBlueprint } from './migrations/blueprint.js';
export type { GeneratedMigration } from './migrations/migration-source.js';
export { Migrator, type MigrationStatus, type MigratorOptions } from './migrations/migrator.js';
export type { ModuleSchema, SchemaMigration } from './migrations/module-schema.js';
export { SchemaBuilder } from './migrations/schema-builder.js';
export { defineFactory, type Factory, type FactoryState } from './seeding/factory.js';
export { Seeders, type Seeder } from './seeding/seeder.js';
export { databaseState, type DatabaseStateOptions } from './state/database-state.js';
export { Transactional } from './transactions/transactional.decorator.js';

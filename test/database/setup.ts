import { afterAll, beforeAll } from '@jest/globals';
import type { BootstrapOptions } from 'postern';
import { Database, DatabaseModule, type DatabaseOptions } from 'postern/database';
import type { DataSourceOptions } from 'typeorm';
import { serve, type Metadata } from '../support/app.js';
import { createDatabase, type DatabaseKind } from '../support/services.js';

export type Kind = DatabaseKind | 'memory';

export interface Extras extends Metadata {
  connection?: Partial<DataSourceOptions>;
  database?: Partial<DatabaseOptions>;
  bootstrap?: BootstrapOptions;
}

/** One database for the enclosing `describe`. Each `start()` serves an application on fresh tables. */
export function useDatabase(kind: Kind, entities: DataSourceOptions['entities'] = []) {
  let created: Awaited<ReturnType<typeof createDatabase>> | undefined;
  beforeAll(async () => {
    if (kind !== 'memory') created = await createDatabase(kind);
  });
  afterAll(() => created?.drop());

  return {
    get url() {
      return created!.url;
    },
    async start({ connection, database, bootstrap, ...metadata }: Extras = {}) {
      const options = created?.options ?? { type: 'better-sqlite3', database: ':memory:' };
      const main = { ...options, entities, dropSchema: true, synchronize: true, ...connection } as DataSourceOptions;
      const module = DatabaseModule.forRoot({ connections: { main }, timeout: '20s', ...database });
      const served = await serve(
        { ...metadata, imports: [module, ...(metadata.imports ?? [])] },
        { logging: { level: 'silent' }, ...bootstrap },
      );
      return { ...served, db: await served.app.make(Database) };
    },
  };
}

export const times = <T>(count: number, work: (index: number) => T) =>
  Promise.all(Array.from({ length: count }, (_, index) => work(index)));

export const tick = () => new Promise((resolve) => setTimeout(resolve, 20));

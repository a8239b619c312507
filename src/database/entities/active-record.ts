import { BaseEntity, type DataSource } from 'typeorm';
import { currentKernel } from '../../core/kernel.js';
import { listedEntities } from '../connections/connections.js';
import { Database } from '../database.js';

const linked = new WeakSet<object>();

function currentSource(entity: unknown): DataSource | undefined {
  const db = currentKernel().main.root.existing(Database);
  return db?.connections.of(entity).built?.source;
}

/** TypeORM keeps one data source on the class, which two applications in a process would take from each other. */
function link(entity: object): void {
  if (linked.has(entity)) return;
  linked.add(entity);
  let assigned: DataSource | undefined;
  Object.defineProperty(entity, 'dataSource', {
    configurable: true,
    set: (source: DataSource) => void (assigned = source),
    get(this: unknown) {
      try {
        return currentSource(this) ?? assigned;
      } catch (error) {
        // A script may use the class with a data source of its own.
        if (assigned?.isInitialized && !Object.hasOwn(assigned, 'buildMetadatas')) return assigned;
        throw error;
      }
    },
  });
}

/** Lets the static methods of `BaseEntity` work from the start, without opening a connection. */
export async function linkActiveRecords(db: Database): Promise<void> {
  for (const connection of db.connections.all) {
    const isActive = (entity: unknown): entity is object =>
      typeof entity === 'function' && entity.prototype instanceof BaseEntity;
    if (!listedEntities(connection).some((entity) => isActive(entity) || typeof entity === 'string')) continue;
    const { source } = await connection.build();
    for (const { target } of source.entityMetadatas) if (isActive(target)) link(target);
  }
}

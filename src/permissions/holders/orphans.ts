import { ofHolder } from '../grants/grant-queries.js';
import { inBatches } from '../keys.js';
import { joined } from '../tables/layout.js';
import type { Store } from '../tables/store.js';
import type { HolderType } from './holder-type.js';

/** Finds and deletes the grants of holders that are gone. */
export class Orphans {
  readonly #tables: readonly string[];

  constructor(private readonly store: Store) {
    this.#tables = [store.names.modelHasRoles, store.names.modelHasPermissions];
  }

  /** Whether a key has any grant, in any team. Asking first spares the version, and so every process's cache. */
  async hasGrants(type: HolderType, key: string): Promise<boolean> {
    const layout = await this.store.layout();
    const clauses = this.#tables.map((table) => ofHolder(layout, table, type.name, key));
    const selects = this.#tables.map((table, at) => `SELECT 1 FROM "${table}" WHERE ${clauses[at]![0]}`);
    return (await layout.sql.rows(selects.join(' UNION ALL '), joined(clauses)[1])).length > 0;
  }

  async clear(type: HolderType, keys: readonly string[]): Promise<void> {
    if (keys.length === 0) return;
    await this.store.write(async (layout) => {
      for (const table of this.#tables) {
        for (const batch of inBatches(keys, 100)) {
          const [where, values] = joined(
            batch.map((key) => ofHolder(layout, table, type.name, key)),
            'OR',
          );
          await layout.sql.run(`DELETE FROM "${table}" WHERE ${where}`, values);
        }
      }
    });
  }

  /** Clears every key of a type that has no row, and says how many there were. */
  async sweep(type: HolderType): Promise<number> {
    const suspects = await this.#suspects(type);
    const existing = await type.existing(suspects);
    const gone = suspects.filter((key) => !existing.has(key));
    await this.clear(type, gone);
    return gone.length;
  }

  /** Where the tables share a connection, the database rules out the keys that have a row. */
  async #suspects({ name, metadata, column, connection }: HolderType): Promise<string[]> {
    const layout = await this.store.layout();
    const { sql } = layout;
    const holders = metadata!.tablePath
      .split('.')
      .map((part) => sql.quote(part))
      .join('.');
    const key = layout.exactly(`"holder".${sql.quote(column!.databaseName)}`);
    const keys = new Set<string>();
    for (const table of this.#tables) {
      const [typed, values] = layout.equals(table, 'model_type', name);
      const id = layout.exactly(`"${table}"."model_id"`);
      // Each is the form that its database answers in one pass.
      const absent =
        sql.dialect === 'postgres'
          ? `NOT EXISTS (SELECT 1 FROM ${holders} "holder" WHERE ${key} = ${id})`
          : `${id} NOT IN (SELECT ${key} FROM ${holders} "holder")`;
      const where = connection === this.store.connection ? `${typed} AND ${absent}` : typed;
      for (const row of await sql.rows(`SELECT "model_id" FROM "${table}" WHERE ${where}`, values))
        keys.add(String(row.model_id));
    }
    return [...keys];
  }
}

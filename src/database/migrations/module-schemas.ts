import type { MaybePromise } from '../../core/maybe-promise.js';
import type { Connection } from '../connections/connection.js';
import { applySchema, type ModuleSchema } from './module-schema.js';

/** Which modules' tables one connection should have, and which it is known to have. */
export class ModuleSchemas {
  readonly declared = new Map<string, ModuleSchema>();
  readonly #installed = new Set<string>();
  readonly #installing = new Map<string, Promise<void>>();

  constructor(private readonly connection: Connection) {}

  install(schema: ModuleSchema): MaybePromise<void> {
    if (this.#installed.has(schema.name)) return;
    this.declared.set(schema.name, schema);
    const backend = this.connection.built?.backend;
    // On SQLite, an installation that is under way may be waiting for the caller's own transaction.
    if (backend?.engine.lock && backend.scopes.find(backend.engine)) return this.#apply(schema);
    let installing = this.#installing.get(schema.name);
    if (!installing) {
      installing = this.#apply(schema).finally(() => this.#installing.delete(schema.name));
      this.#installing.set(schema.name, installing);
    }
    return installing;
  }

  /** Makes the next use look at the database again. */
  forget(): void {
    this.#installed.clear();
  }

  async #apply(schema: ModuleSchema): Promise<void> {
    const managed = await this.connection.managed(`The ${schema.name} store`);
    await this.connection.open();
    await applySchema(managed, schema, false);
    this.#installed.add(schema.name);
  }
}

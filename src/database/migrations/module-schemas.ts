import type { MaybePromise } from '../../core/maybe-promise.js';
import type { Connection } from '../connections/connection.js';
import { applySchema, type ModuleSchema } from './module-schema.js';

/** Which modules' tables one connection should have, and their installation on first use. */
export class ModuleSchemas {
  readonly declared = new Map<string, ModuleSchema>();
  readonly #installing = new Map<string, Promise<void>>();

  constructor(private readonly connection: Connection) {}

  install(schema: ModuleSchema): MaybePromise<void> {
    if (this.connection.installed.has(schema.name)) return;
    this.declared.set(schema.name, schema);
    const backend = this.connection.built?.backend;
    // An installation that is under way may be waiting for the connection that the caller's transaction holds.
    if (backend?.scopes.find(backend.engine)) return this.#apply(schema);
    let installing = this.#installing.get(schema.name);
    if (!installing) {
      installing = this.#apply(schema).finally(() => this.#installing.delete(schema.name));
      this.#installing.set(schema.name, installing);
    }
    return installing;
  }

  async #apply(schema: ModuleSchema): Promise<void> {
    const managed = await this.connection.managed(`The ${schema.name} store`);
    await this.connection.open();
    await applySchema(managed, schema, false);
    this.connection.installed.add(schema.name);
  }
}

import type { Layout } from '../tables/layout.js';
import { STATE } from '../tables/schema.js';
import type { Store } from '../tables/store.js';
import type { HolderType } from './holder-type.js';

const PREFIX = 'holder:';

/** Which types have ever been granted anything. Any entity may be, and the others' writes must not pay for that. */
export class HeldTypes {
  readonly #rows = new Set<string>();
  #created = false;
  #until = 0;

  constructor(
    private readonly store: Store,
    private readonly recheckAfter: number,
  ) {}

  has(type: HolderType): boolean {
    return this.#created && (type.declared || this.#rows.has(PREFIX + type.name));
  }

  async add({ sql }: Layout, type: HolderType): Promise<void> {
    const name = PREFIX + type.name;
    await sql.upsert(STATE, { scope: this.store.names.roles, name, value: '' }, ['scope', 'name']);
    this.#rows.add(name);
    this.#created = true;
  }

  /** Learns what other processes have granted, if the answer for `type` may have changed. */
  refresh(type: HolderType): Promise<void> | undefined {
    const current = performance.now() < this.#until && !type.declared;
    return this.has(type) || current ? undefined : this.read();
  }

  async read(): Promise<void> {
    const layout = await this.store.layoutIfCreated();
    if (layout) {
      const select = `SELECT "name" FROM "${STATE}" WHERE "scope" = ?`;
      for (const { name } of await layout.sql.rows<{ name: string }>(select, [this.store.names.roles]))
        this.#rows.add(name);
      this.#created = true;
    }
    this.#until = performance.now() + this.recheckAfter;
  }
}

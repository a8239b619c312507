import type { SqlValue } from '../../database/sql.js';
import type { Holder } from '../holders/holder-types.js';
import type { HeldTypes } from '../holders/held-types.js';
import { inBatches } from '../keys.js';
import type { Grantable, Names, Permission, Role } from '../role.js';
import type { Catalogue } from '../tables/catalogue.js';
import { joined, type Clause, type Layout } from '../tables/layout.js';
import type { Store } from '../tables/store.js';
import { ofHolder } from './grant-queries.js';

export type Change = 'add' | 'remove' | 'sync';

/** The rows of a link table that belong to one owner. */
interface Links {
  table: string;
  column: string;
  owned: Clause;
  /** The owner's part of a new row. */
  values(): Record<string, SqlValue>;
}

async function apply({ sql }: Layout, links: Links, change: Change, entries: readonly Grantable[]): Promise<void> {
  const { table, column } = links;
  const [owned, owner] = links.owned;
  const rows = await sql.rows(`SELECT "${column}" FROM "${table}" WHERE ${owned}`, owner);
  const present = new Set(rows.map((row) => Number(row[column])));
  const named = new Set(entries.map(({ id }) => id));

  const leaving = change === 'add' ? [] : [...present].filter((id) => named.has(id) === (change === 'remove'));
  for (const ids of inBatches(leaving))
    await sql.run(`DELETE FROM "${table}" WHERE ${owned} AND "${column}" IN (${sql.marks(ids.length)})`, [
      ...owner,
      ...ids,
    ]);

  const joining = change === 'remove' ? [] : [...named].filter((id) => !present.has(id));
  for (const ids of inBatches(joining)) {
    const values = links.values();
    const columns = [column, ...Object.keys(values)].map((name) => sql.quote(name));
    const tuples = ids.map(() => `(${sql.marks(columns.length)})`);
    await sql.run(
      `INSERT INTO "${table}" (${columns.join(', ')}) VALUES ${tuples.join(', ')}`,
      ids.flatMap((id) => [id, ...Object.values(values)]),
    );
  }
}

/** Writes who holds what. Each call is one transaction. */
export class Assignments {
  constructor(
    private readonly store: Store,
    private readonly held: HeldTypes,
    private readonly roles: Catalogue<Role>,
    private readonly permissions: Catalogue<Permission>,
  ) {}

  /** Touches only the rows of the holder's own guard and team. */
  ofHolder<T extends Grantable>(
    holder: Holder,
    catalogue: Catalogue<T>,
    change: Change,
    given: Names<T>,
  ): Promise<void> {
    const { type, key, guard, team } = holder;
    const { assignments: table, column } = catalogue;
    return this.store.write(async (layout) => {
      const entries = await catalogue.resolve(given, holder);
      if (change !== 'remove' && entries.length > 0) {
        if (!(await type.existing([key])).has(key)) throw type.unsaved();
        await this.held.add(layout, type);
      }
      const [guarded, guards] = layout.equals(catalogue.table, 'guard_name', guard);
      const owned = joined([
        ofHolder(layout, table, type.name, key),
        layout.ofTeam(table, team),
        [`"${column}" IN (SELECT "id" FROM "${catalogue.table}" WHERE ${guarded})`, guards],
      ]);
      const values = (): Record<string, SqlValue> => ({
        model_type: type.name,
        model_id: layout.storable(table, 'model_id', key),
        ...layout.teamValues(table, team),
      });
      // A team's own role and a shared one may have one name, and a check by that name sees both.
      const namesakes = change === 'remove' ? await catalogue.allNamed(given) : [];
      await apply(layout, { table, column, owned, values }, change, [...entries, ...namesakes]);
    });
  }

  ofRole(role: Role, change: Change, given: Names<Permission>): Promise<void> {
    return this.store.write(async (layout) => {
      const scope = { guard: role.guardName, team: role.teamId };
      await this.roles.resolve([role], scope);
      const links: Links = {
        table: this.store.names.roleHasPermissions,
        column: 'permission_id',
        owned: ['"role_id" = ?', [role.id]],
        values: () => ({ role_id: role.id }),
      };
      await apply(layout, links, change, await this.permissions.resolve(given, scope));
    });
  }

  forgetTeam(team: string): Promise<void> {
    return this.store.write(async (layout) => {
      for (const table of [this.roles.assignments, this.permissions.assignments]) {
        const [where, values] = layout.ofTeam(table, team);
        await layout.sql.run(`DELETE FROM "${table}" WHERE ${where}`, values);
      }
      for (const role of await this.roles.list(undefined, team))
        if (role.teamId === team) await this.roles.delete(role, { guard: role.guardName, team });
    });
  }
}

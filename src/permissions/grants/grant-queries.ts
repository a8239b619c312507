import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import type { Holder } from '../holders/holder-types.js';
import type { Role } from '../role.js';
import type { Scope } from '../tables/catalogue.js';
import { joined, type Clause, type Layout } from '../tables/layout.js';
import type { Store } from '../tables/store.js';
import { Holdings, type HoldingRow } from './holdings.js';

export function ofHolder(layout: Layout, table: string, type: string, key: string): Clause {
  return joined([layout.equals(table, 'model_id', key), layout.equals(table, 'model_type', type)]);
}

/** Reads who holds what. */
export class GrantQueries {
  constructor(
    private readonly store: Store,
    private readonly wildcards: boolean,
  ) {}

  /** One statement reads the grants with the version, so no write can come between the two. */
  ofHolder({ type, key, guard, team }: Holder): MaybePromise<Holdings> {
    const { roles, permissions, modelHasRoles, modelHasPermissions, roleHasPermissions } = this.store.names;
    return andThen(this.store.layout(), (layout) => {
      const assigned = (table: string, target: string): Clause =>
        joined([
          ofHolder(layout, table, type.name, key),
          layout.inTeam(table, team),
          layout.inTeam(target, team),
          layout.equals(target, 'guard_name', guard),
        ]);
      const guarded = layout.equals(permissions, 'guard_name', guard);
      const [byRole, direct] = [assigned(modelHasRoles, roles), assigned(modelHasPermissions, permissions)];
      const version = this.store.versionRow;
      const rows = layout.sql.rows<HoldingRow>(
        `SELECT "${roles}"."id" AS "role_id", "${roles}"."name" AS "role", "${permissions}"."id" AS "permission_id",
          "${permissions}"."name" AS "permission", NULL AS "version"
        FROM "${modelHasRoles}" JOIN "${roles}" ON "${roles}"."id" = "${modelHasRoles}"."role_id"
        LEFT JOIN "${roleHasPermissions}" ON "${roleHasPermissions}"."role_id" = "${roles}"."id"
        LEFT JOIN "${permissions}" ON "${permissions}"."id" = "${roleHasPermissions}"."permission_id" AND ${guarded[0]}
        WHERE ${byRole[0]}
        UNION ALL SELECT NULL, NULL, "${permissions}"."id", "${permissions}"."name", NULL
        FROM "${modelHasPermissions}" JOIN "${permissions}" ON "${permissions}"."id" = "${modelHasPermissions}"."permission_id"
        WHERE ${direct[0]}
        UNION ALL SELECT NULL, NULL, NULL, NULL, "value" ${version[0]}`,
        [guarded, byRole, direct, version].flatMap(([, values]) => values),
      );
      return andThen(rows, (found) => new Holdings(found, guard, this.wildcards));
    });
  }

  async ofRole({ id, guardName }: Role): Promise<Holdings> {
    const { permissions, roleHasPermissions } = this.store.names;
    const layout = await this.store.layout();
    const [guarded, values] = layout.equals(permissions, 'guard_name', guardName);
    const rows = await layout.sql.rows<HoldingRow>(
      `SELECT NULL AS "role", "id" AS "permission_id", "name" AS "permission", NULL AS "version" FROM "${permissions}"
      WHERE "id" IN (SELECT "permission_id" FROM "${roleHasPermissions}" WHERE "role_id" = ?) AND ${guarded}`,
      [id ?? null, ...values],
    );
    return new Holdings(rows, guardName, this.wildcards);
  }

  /** The keys of one type that have any of these roles. */
  withRoles(type: string, ids: readonly number[], scope: Scope): Promise<string[]> {
    return this.#keys(this.store.names.modelHasRoles, 'role_id', ids, type, scope);
  }

  /** The keys of one type that have any of these permissions, directly or through a role. */
  async withPermissions(type: string, ids: readonly number[], scope: Scope): Promise<string[]> {
    if (ids.length === 0) return [];
    const { roles, roleHasPermissions, modelHasPermissions } = this.store.names;
    const layout = await this.store.layout();
    const [usable, values] = joined([
      layout.equals(roles, 'guard_name', scope.guard),
      layout.inTeam(roles, scope.team),
    ]);
    const rows = await layout.sql.rows<{ id: number | string }>(
      `SELECT "id" FROM "${roles}" WHERE ${usable} AND "id" IN
      (SELECT "role_id" FROM "${roleHasPermissions}" WHERE "permission_id" IN (${layout.sql.marks(ids.length)}))`,
      [...values, ...ids],
    );
    const roleIds = rows.map(({ id }) => Number(id));
    const direct = await this.#keys(modelHasPermissions, 'permission_id', ids, type, scope);
    return [...new Set([...direct, ...(await this.withRoles(type, roleIds, scope))])];
  }

  async #keys(table: string, column: string, ids: readonly number[], type: string, scope: Scope): Promise<string[]> {
    if (ids.length === 0) return [];
    const layout = await this.store.layout();
    const [where, values] = joined([
      [`"${column}" IN (${layout.sql.marks(ids.length)})`, ids],
      layout.equals(table, 'model_type', type),
      layout.inTeam(table, scope.team),
    ]);
    const rows = await layout.sql.rows(`SELECT "model_id" FROM "${table}" WHERE ${where}`, values);
    return [...new Set(rows.map((row) => String(row.model_id)))];
  }
}

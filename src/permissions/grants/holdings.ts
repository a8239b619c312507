import type { Grant } from '../../authorization/permission-source.js';
import { Permission, Role } from '../role.js';
import { Wildcards } from './wildcards.js';

/** A role, a permission, a role with one of its permissions, or the version. */
export interface HoldingRow {
  role_id: number | string | null;
  role: string | null;
  permission_id: number | string | null;
  permission: string | null;
  version: string | null;
}

const DIRECT: Grant = Object.freeze({});

/** What one holder has in one team, as of one version. It never changes. */
export class Holdings {
  readonly version: string = '';
  /** Names by id. */
  readonly roles = new Map<number, string>();
  readonly permissions = new Map<number, string>();
  readonly #roleNames = new Set<string>();
  readonly #grants = new Map<string, Grant>();
  readonly #wildcards: Wildcards<Grant> | undefined;

  constructor(
    rows: readonly HoldingRow[],
    private readonly guard: string,
    wildcards: boolean,
  ) {
    const through = new Map<string | null, Grant>([[null, DIRECT]]);
    for (const { role_id, role, permission_id, permission, version } of rows) {
      if (version !== null) this.version = version;
      if (role !== null) {
        this.roles.set(Number(role_id), role);
        this.#roleNames.add(role);
        if (!through.has(role)) through.set(role, { role });
      }
      if (permission === null) continue;
      this.permissions.set(Number(permission_id), permission);
      if (role === null || !this.#grants.has(permission)) this.#grants.set(permission, through.get(role)!);
    }
    this.#wildcards = wildcards ? new Wildcards(this.#grants) : undefined;
  }

  get roleNames(): string[] {
    return [...this.#roleNames].sort();
  }

  hasRole(role: string | Role): boolean {
    if (typeof role === 'string') return this.#roleNames.has(role);
    return role instanceof Role && role.guardName === this.guard && this.roles.get(role.id) === role.name;
  }

  grantOf(permission: string | Permission): Grant | undefined {
    if (typeof permission === 'string') return this.#grants.get(permission) ?? this.#wildcards?.match(permission);
    return permission instanceof Permission && permission.guardName === this.guard
      ? this.grantOf(permission.name)
      : undefined;
  }
}

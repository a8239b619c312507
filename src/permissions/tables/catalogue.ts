import { PosternError } from '../../core/postern-error.js';
import { NO_TEAM } from '../current-team.js';
import { inBatches, isStorable } from '../keys.js';
import type { Grantable, Names, Role } from '../role.js';
import type { Clause } from './layout.js';
import type { Store } from './store.js';

interface Row {
  id: number | string;
  name: string;
  guard_name: string;
  team_id?: number | string | null;
  created_at?: Date | string | null;
  updated_at?: Date | string | null;
}

/** Where a name is looked for. */
export interface Scope {
  readonly guard: string;
  readonly team: string | null;
}

const NOT_FOUND = { role: 'E_ROLE_NOT_FOUND', permission: 'E_PERMISSION_NOT_FOUND' };

function toDate(value: Row['created_at']): Date | null {
  return typeof value === 'string' ? new Date(`${value.replace(' ', 'T').replace(/Z$/, '')}Z`) : (value ?? null);
}

function teamOf(entry: Grantable): string | null {
  return (entry as Role).teamId ?? null;
}

/** A team's own role comes before a global one of the same name. */
function pick<T extends Grantable>(namesakes: readonly T[], { guard, team }: Scope): T | undefined {
  const own = namesakes.filter(({ guardName }) => guardName === guard);
  return own.find((entry) => teamOf(entry) === team) ?? own.find((entry) => teamOf(entry) === null);
}

/** The table of roles, or that of permissions. */
export class Catalogue<T extends Grantable> {
  readonly table: string;
  /** The table that assigns these to holders, and the column that refers to them. */
  readonly assignments: string;
  readonly column: string;

  constructor(
    private readonly store: Store,
    private readonly noun: 'role' | 'permission',
    private readonly blank: () => T,
  ) {
    const { names } = store;
    this.table = noun === 'role' ? names.roles : names.permissions;
    this.assignments = noun === 'role' ? names.modelHasRoles : names.modelHasPermissions;
    this.column = `${noun}_id`;
  }

  async list(guard: string | undefined, team: string | null): Promise<T[]> {
    const all = await this.#select((await this.store.layout()).inTeam(this.table, team));
    return byName(all.filter(({ guardName }) => guard === undefined || guardName === guard));
  }

  async withIds(ids: readonly number[]): Promise<T[]> {
    return byName(await this.#among('id', ids));
  }

  async find(name: string, scope: Scope): Promise<T | null> {
    return pick((await this.#named([name])).get(name) ?? [], scope) ?? null;
  }

  /** Looks in `scope`, and creates it for `owner`, a team or none. */
  async findOrCreate(name: string, scope: Scope, owner: string | null): Promise<T> {
    if (![name, scope.guard].every((text) => isStorable(text) && text.trim() === text && !/\p{Cc}/u.test(text))) {
      throw new PosternError(
        'E_INVALID_PERMISSION_NAME',
        `A ${this.noun}'s name and guard have 1 to 255 characters, with no control character and no space at either end.`,
      );
    }
    const create = (): Promise<T> =>
      this.store.write(async (layout) => {
        const raced = await this.find(name, scope);
        if (raced) return raced;
        const now = new Date().toISOString().slice(0, 19).replace('T', ' ');
        const row = { name, guard_name: scope.guard, created_at: now, updated_at: now };
        await layout.sql.insertOrIgnore(this.table, { ...row, ...layout.teamValues(this.table, owner) });
        const created = await this.find(name, scope);
        if (created) return created;
        throw new PosternError(
          'E_PERMISSION_NAME_TAKEN',
          `${this.table} takes ${JSON.stringify(name)} for a name that it has, such as one in another case. Use that spelling, or another name.`,
        );
      });
    return (await this.find(name, scope)) ?? create();
  }

  /** The stored entries for names and entities, all of which must exist in `scope`. */
  async resolve(given: Names<T>, scope: Scope): Promise<T[]> {
    const wanted = given.flat() as (string | T)[];
    const nameOf = (one: string | T): string => (typeof one === 'string' ? one : one?.name);
    const stored = await this.#named(wanted.map(nameOf));
    const Type = this.blank().constructor;
    return wanted.map((one) => {
      const namesakes = (stored.get(nameOf(one)) ?? []).filter(
        ({ id }) => typeof one === 'string' || (one instanceof Type && one.id === id),
      );
      const found = pick(namesakes, scope);
      if (found) return found;
      const label = `${this.noun} ${JSON.stringify(nameOf(one))}`;
      const other = namesakes.find(({ guardName }) => guardName !== scope.guard);
      if (other) {
        throw new PosternError(
          'E_GUARD_MISMATCH',
          `The ${label} belongs to the guard '${other.guardName}', not '${scope.guard}'. Create one for '${scope.guard}'.`,
        );
      }
      throw new PosternError(
        NOT_FOUND[this.noun],
        `There is no ${label} for the guard '${scope.guard}'${namesakes.length > 0 ? ' in this team' : ''}. Create it with findOrCreate().`,
      );
    });
  }

  /** Every entry, of any guard or team, that has one of the names given as text. */
  async allNamed(given: Names<T>): Promise<T[]> {
    const names = given.flat().filter((one) => typeof one === 'string');
    return [...(await this.#named(names)).values()].flat();
  }

  /** Deletes what refers to it too, since foreign keys may be off. */
  delete(entry: string | T, scope: Scope): Promise<void> {
    return this.store.write(async ({ sql }) => {
      const { id } = (await this.resolve([entry], scope))[0]!;
      for (const table of [this.assignments, this.store.names.roleHasPermissions])
        await sql.run(`DELETE FROM "${table}" WHERE "${this.column}" = ?`, [id]);
      await sql.run(`DELETE FROM "${this.table}" WHERE "id" = ?`, [id]);
    });
  }

  /** By exact name, whatever the collation matched. */
  async #named(names: readonly string[]): Promise<Map<string, T[]>> {
    const found = new Map<string, T[]>();
    for (const entry of await this.#among('name', [...new Set(names.filter((name) => isStorable(name)))]))
      found.set(entry.name, [...(found.get(entry.name) ?? []), entry]);
    return found;
  }

  async #among(column: string, values: readonly (string | number)[]): Promise<T[]> {
    const { sql } = await this.store.layout();
    const found: T[] = [];
    for (const batch of inBatches(values))
      found.push(...(await this.#select([`"${column}" IN (${sql.marks(batch.length)})`, batch])));
    return found;
  }

  async #select([where, values]: Clause): Promise<T[]> {
    const { sql } = await this.store.layout();
    const rows = await sql.rows<Row>(`SELECT * FROM "${this.table}" WHERE ${where} ORDER BY "id"`, values);
    return rows.map((row) => {
      const team = String(row.team_id ?? NO_TEAM.text);
      return Object.assign(this.blank(), {
        id: Number(row.id),
        name: row.name,
        guardName: row.guard_name,
        ...(this.noun === 'role' && { teamId: team === NO_TEAM.text || team === NO_TEAM.uuid ? null : team }),
        createdAt: toDate(row.created_at),
        updatedAt: toDate(row.updated_at),
      });
    });
  }
}

function byName<T extends Grantable>(entries: T[]): T[] {
  return entries.sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
}

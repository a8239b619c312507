import type { Grant } from '../authorization/permission-source.js';
import type { AbstractClass } from '../core/injection/token.js';
import { andThen, type MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import { Assignments, type Change } from './grants/assignments.js';
import { Holdings } from './grants/holdings.js';
import { Wildcards } from './grants/wildcards.js';
import type { HolderType } from './holders/holder-type.js';
import { notAHolder, type Holder } from './holders/holder-types.js';
import type { Key } from './keys.js';
import type { Parts } from './parts.js';
import { Permission, Role, type Names, type PermissionValues, type RoleValues } from './role.js';
import { Catalogue, type Scope } from './tables/catalogue.js';

const NOTHING = new Holdings([], '', false);

/** "All of none" would be true of everybody. */
function listed<T>(given: Names<T>): (string | T)[] {
  const list = given.flat() as (string | T)[];
  if (list.length > 0) return list;
  throw new PosternError(
    'E_INVALID_PERMISSION_NAME',
    'The list to check is empty. Name at least one role or permission.',
  );
}

/**
 * Stored roles and permissions, for any entity. Grants and checks are about the current team, if there is one.
 *
 * @example await permissions.assignRole(user, 'editor')
 */
export class Permissions {
  readonly #parts: Parts;
  readonly #roles: Catalogue<Role>;
  readonly #permissions: Catalogue<Permission>;
  readonly #assignments: Assignments;

  /** @internal */
  constructor(parts: Parts) {
    this.#parts = parts;
    this.#roles = new Catalogue(parts.store, 'role', () => new Role(this));
    this.#permissions = new Catalogue(parts.store, 'permission', () => new Permission(this));
    this.#assignments = new Assignments(parts.store, parts.held, this.#roles, this.#permissions);
  }

  /** The guard of a holder that names none. */
  get defaultGuard(): string {
    return this.#parts.types.defaultGuard;
  }

  get teamsEnabled(): boolean {
    return this.#parts.team.enabled;
  }

  /** The guard whose roles and permissions a holder has. */
  guardOf(holder: object): string {
    return this.#parts.types.guardOf(holder.constructor, holder);
  }

  currentTeam(): string | null {
    return this.#parts.team.get();
  }

  /** Sets the team for the rest of this request or job, or of the `withTeam` around it. */
  setTeam(team: Key | null): void {
    this.#parts.team.set(team);
  }

  /** Sets the team for `work` and all that it awaits. With `null`, grants are global. */
  withTeam<T>(team: Key | null, work: () => T): T {
    return this.#parts.team.run(team, work);
  }

  /** Deletes a team's assignments and its own roles. */
  async forgetTeam(team: Key): Promise<void> {
    const key = this.#parts.team.read(team);
    if (key !== null) await this.#assignments.forgetTeam(key);
  }

  async findOrCreateRole(name: string, guardOrValues?: string | RoleValues): Promise<Role> {
    const values = typeof guardOrValues === 'string' ? { guardName: guardOrValues } : (guardOrValues ?? {});
    const scope = this.#scope(values.guardName);
    if (!('teamId' in values)) return this.#roles.findOrCreate(name, scope, null);
    const team = this.#parts.team.read(values.teamId as Key | null);
    return this.#roles.findOrCreate(name, { ...scope, team }, team);
  }

  async findOrCreatePermission(name: string, guardOrValues?: string | PermissionValues): Promise<Permission> {
    const guard = typeof guardOrValues === 'string' ? guardOrValues : guardOrValues?.guardName;
    return this.#permissions.findOrCreate(name, this.#scope(guard), null);
  }

  async findRole(name: string, guardName?: string): Promise<Role | null> {
    return this.#roles.find(name, this.#scope(guardName));
  }

  async findPermission(name: string, guardName?: string): Promise<Permission | null> {
    return this.#permissions.find(name, this.#scope(guardName));
  }

  /** The roles of one guard or of all, by name: the global ones and the current team's. */
  async listRoles(guardName?: string): Promise<Role[]> {
    return this.#roles.list(guardName, this.currentTeam());
  }

  async listPermissions(guardName?: string): Promise<Permission[]> {
    return this.#permissions.list(guardName, null);
  }

  async deleteRole(role: string | Role): Promise<void> {
    await this.#roles.delete(role, role instanceof Role ? { guard: role.guardName, team: role.teamId } : this.#scope());
  }

  async deletePermission(permission: string | Permission): Promise<void> {
    await this.#permissions.delete(permission, this.#scope((permission as Permission)?.guardName));
  }

  async assignRole(holder: object, ...roles: Names<Role>): Promise<void> {
    await this.#assignments.ofHolder(await this.#holder(holder), this.#roles, 'add', roles);
  }

  async removeRole(holder: object, ...roles: Names<Role>): Promise<void> {
    await this.#assignments.ofHolder(await this.#holder(holder), this.#roles, 'remove', roles);
  }

  /** Leaves the holder with exactly these, in one transaction. */
  async syncRoles(holder: object, ...roles: Names<Role>): Promise<void> {
    await this.#assignments.ofHolder(await this.#holder(holder), this.#roles, 'sync', roles);
  }

  /** Here and in the other methods about permissions, the holder may be a `Role`. */
  givePermissionTo(holder: object, ...permissions: Names<Permission>): Promise<void> {
    return this.#changePermissions(holder, 'add', permissions);
  }

  /** Takes away direct permissions. One that comes with a role stays. */
  revokePermissionTo(holder: object, ...permissions: Names<Permission>): Promise<void> {
    return this.#changePermissions(holder, 'remove', permissions);
  }

  /** Leaves the holder with exactly these direct permissions, in one transaction. */
  syncPermissions(holder: object, ...permissions: Names<Permission>): Promise<void> {
    return this.#changePermissions(holder, 'sync', permissions);
  }

  /** Given a list, whether the holder has any of them. */
  hasRole(holder: object, role: Names<Role>[number]): Promise<boolean> {
    return this.hasAnyRole(holder, role);
  }

  async hasAnyRole(holder: object, ...roles: Names<Role>): Promise<boolean> {
    return andThen(this.holdings(holder), (held) => roles.flat().some((role) => held.hasRole(role)));
  }

  async hasAllRoles(holder: object, ...roles: Names<Role>): Promise<boolean> {
    return andThen(this.holdings(holder), (held) => listed(roles).every((role) => held.hasRole(role)));
  }

  async hasPermissionTo(holder: object, permission: string | Permission): Promise<boolean> {
    return andThen(this.holdings(holder), (held) => held.grantOf(permission) !== undefined);
  }

  async hasAnyPermission(holder: object, ...permissions: Names<Permission>): Promise<boolean> {
    return andThen(this.holdings(holder), (held) => permissions.flat().some((one) => held.grantOf(one)));
  }

  async hasAllPermissions(holder: object, ...permissions: Names<Permission>): Promise<boolean> {
    return andThen(this.holdings(holder), (held) => listed(permissions).every((one) => held.grantOf(one)));
  }

  async getRoleNames(holder: object): Promise<string[]> {
    return (await this.holdings(holder)).roleNames;
  }

  /** Direct permissions and those of the holder's roles, by name. */
  async getAllPermissions(holder: object): Promise<Permission[]> {
    return this.#permissions.withIds([...(await this.holdings(holder)).permissions.keys()]);
  }

  /** The stored entities that have this role. */
  async usersWithRole<T extends object>(entity: AbstractClass<T>, role: string | Role): Promise<T[]> {
    const [type, scope] = await this.#search(entity, role);
    const ids = (await this.#roles.list(scope.guard, scope.team))
      .filter(({ id, name }) => (typeof role === 'string' ? name === role : id === role.id && name === role.name))
      .map(({ id }) => id);
    return this.#load(type, await this.#parts.queries.withRoles(type.name, ids, scope), scope);
  }

  /** The stored entities that have this permission: directly, through a role, or by a wildcard. */
  async usersWithPermission<T extends object>(entity: AbstractClass<T>, permission: string | Permission): Promise<T[]> {
    const [type, scope] = await this.#search(entity, permission);
    const wanted = typeof permission === 'string' ? permission : permission.name;
    const covers = (name: string): boolean =>
      name === wanted || (this.#parts.options.wildcards === true && Wildcards.covers(name, wanted));
    const ids = (await this.#permissions.list(scope.guard, null))
      .filter(({ name }) => covers(name))
      .map(({ id }) => id);
    return this.#load(type, await this.#parts.queries.withPermissions(type.name, ids, scope), scope);
  }

  /** Makes every process read the tables again. Call it after something else has written to them. */
  async resetCache(): Promise<void> {
    await this.#parts.store.write(() => {});
  }

  /** Deletes the grants of holders that have no row, and says how many such holders there were. */
  async prune(): Promise<number> {
    const { types, held, orphans } = this.#parts;
    await held.read();
    let count = 0;
    for (const type of await types.all()) if (held.has(type)) count += await orphans.sweep(type);
    return count;
  }

  /** @internal Reads the layout and installs what is missing, which is best done outside a transaction. */
  async ready(): Promise<void> {
    await this.#parts.store.layout();
  }

  /** @internal The team that this request's checks of `holder` are about. */
  teamOfChecks(holder: object): MaybePromise<string | null> {
    return this.#parts.team.forCheck(holder);
  }

  /** @internal The gate's `PermissionSource`. */
  grantOf(user: object, permission: string): MaybePromise<Grant | undefined> {
    return andThen(this.holdings(user), (held) => held.grantOf(permission));
  }

  /** @internal Synchronous when warm. What cannot hold anything has nothing. */
  holdings(object: object): MaybePromise<Holdings> {
    const { types, team, cache, queries } = this.#parts;
    if (object instanceof Role) return queries.ofRole(object);
    return andThen(types.identify(object, null), (holder) =>
      holder ? andThen(team.forCheck(object), (key) => cache.of({ ...holder, team: key })) : NOTHING,
    );
  }

  #scope(guard = this.defaultGuard): Scope {
    return { guard, team: this.currentTeam() };
  }

  async #holder(object: object): Promise<Holder> {
    const holder = await this.#parts.types.identify(object, this.currentTeam());
    if (!holder) throw notAHolder(object?.constructor?.name);
    return holder;
  }

  async #changePermissions(holder: object, change: Change, given: Names<Permission>): Promise<void> {
    if (holder instanceof Role) await this.#assignments.ofRole(holder, change, given);
    else await this.#assignments.ofHolder(await this.#holder(holder), this.#permissions, change, given);
  }

  async #search(entity: AbstractClass, wanted: string | Role | Permission): Promise<[HolderType, Scope]> {
    const { types } = this.#parts;
    const scope = this.#scope(typeof wanted === 'string' ? types.guardOf(entity) : wanted.guardName);
    const type = await types.ofClass(entity);
    if (!type?.metadata) throw notAHolder(entity?.name);
    return [type, scope];
  }

  async #load<T extends object>(type: HolderType, keys: readonly string[], { guard }: Scope): Promise<T[]> {
    return ((await type.load(keys)) as T[]).filter((holder) => this.guardOf(holder) === guard);
  }
}

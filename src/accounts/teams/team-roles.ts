import { Inject, Injectable, Optional } from '../../core/injection/decorators.js';
import { once } from '../../core/once.js';
import { Database } from '../../database/database.js';
import { Permissions } from '../../permissions/permissions.js';
import { AccountSettings, invalidOptions } from '../account-settings.js';
import { RoleTables } from './role-tables.js';

export const OWNER = 'owner';

const ABILITIES = ['team.update', 'team.invite', 'team.members'] as const;

export type TeamAbility = (typeof ABILITIES)[number];

/** Anyone can found a team and make an `admin`, who must not pass for the application's role of that name. */
function storedName(role: string): string {
  return `team.${role}`;
}

/** Keeps members' roles in `postern/permissions`, scoped to their team. */
@Injectable()
export class TeamRoles {
  readonly #roles: ReadonlyMap<string, readonly string[]>;
  readonly #stored = new Map<string, () => Promise<void>>();

  constructor(
    { options }: AccountSettings,
    // Without it teams are off, and nothing calls this.
    @Optional() @Inject(Permissions) private readonly permissions: Permissions,
    private readonly db: Database,
    private readonly tables: RoleTables,
  ) {
    const given = Object.entries(options.teamRoles ?? { admin: ABILITIES, member: [] });
    if (given.length === 0 || given.some(([role, list]) => !/^[\w-]{1,64}$/.test(role) || !Array.isArray(list)))
      throw invalidOptions("needs `teamRoles` such as { admin: ['team.invite'], member: [] }.");
    const all = new Set([...ABILITIES, ...given.flatMap(([, list]) => list)]);
    this.#roles = new Map([...given, [OWNER, [...all]]]);
  }

  /** The roles that a holder of `own` may give and take: those with no permission that `own` lacks. */
  givenBy(own: string): string[] {
    const held = this.#roles.get(own) ?? [];
    return [...this.#roles].flatMap(([role, list]) =>
      role !== OWNER && list.every((permission) => held.includes(permission)) ? role : [],
    );
  }

  /** Whether a holder of `own` may remove a holder of `role`, which the options may have dropped since. */
  outranks(own: string, role: string): boolean {
    return !this.#roles.has(role) || this.givenBy(own).includes(role);
  }

  /** Makes the stored roles match the options, once for each process. */
  prepare(user: object): Promise<void> {
    const guard = this.permissions.guardOf(user);
    let store = this.#stored.get(guard);
    if (!store) this.#stored.set(guard, (store = once(() => this.db.outsideTransaction(() => this.#store(guard)))));
    return store();
  }

  allows(user: object, team: string, ability: TeamAbility): Promise<boolean> {
    return this.permissions.withTeam(team, () => this.permissions.hasPermissionTo(user, ability));
  }

  /** Roles that the application has given in the team stay. */
  give(user: object, team: string, role: string, previous?: string): Promise<void> {
    return this.permissions.withTeam(team, async () => {
      if (previous && (await this.permissions.hasRole(user, storedName(previous))))
        await this.permissions.removeRole(user, storedName(previous));
      await this.permissions.assignRole(user, storedName(role));
    });
  }

  takeAll(user: object, team: string): Promise<void> {
    return this.permissions.withTeam(team, async () => {
      await this.permissions.syncRoles(user);
      await this.permissions.syncPermissions(user);
    });
  }

  forgetTeam(team: string): Promise<void> {
    return this.permissions.forgetTeam(team);
  }

  async #store(guardName: string): Promise<void> {
    const { permissions } = this;
    await this.tables.install();
    for (const name of this.#roles.get(OWNER)!) await permissions.findOrCreatePermission(name, guardName);
    for (const [name, list] of this.#roles) {
      const role = await permissions.findOrCreateRole(storedName(name), { guardName, teamId: null });
      const held = (await permissions.getAllPermissions(role)).map((permission) => permission.name);
      if (held.length !== list.length || !list.every((permission) => held.includes(permission)))
        await permissions.syncPermissions(role, [...list]);
    }
  }
}

import { currentKernel } from '../core/kernel.js';
import { InjectionToken } from '../core/injection/token.js';
import type { Key } from './keys.js';
import type { Permissions } from './permissions.js';

/** The `Permissions` service, for the files that it imports. */
export const PERMISSIONS = new InjectionToken<Permissions>('PERMISSIONS');

export async function currentPermissions(): Promise<Permissions> {
  return currentKernel().resolve(PERMISSIONS);
}

/** Names or entities, singly or in lists. */
export type Names<T> = readonly (string | T | readonly (string | T)[])[];

export interface PermissionValues {
  /** Default: the module's default guard. */
  guardName?: string;
}

export interface RoleValues extends PermissionValues {
  /** Makes the role one team's own. Default: every team can use it. */
  teamId?: Key | null;
}

/** What a role and a permission have in common. */
export abstract class Grantable {
  declare readonly id: number;
  declare readonly name: string;
  declare readonly guardName: string;
  declare readonly createdAt: Date | null;
  declare readonly updatedAt: Date | null;
  readonly #owner: Permissions | undefined;

  /** @internal */
  constructor(owner?: Permissions) {
    this.#owner = owner;
  }

  /** @internal The service that loaded it. */
  protected async service(): Promise<Permissions> {
    return this.#owner ?? currentPermissions();
  }
}

/** Something that may be done, such as `posts.publish`. */
export class Permission extends Grantable {
  declare private readonly brand: never;

  /** Safe when several processes call it at once. */
  static async findOrCreate(name: string, guardOrValues?: string | PermissionValues): Promise<Permission> {
    return (await currentPermissions()).findOrCreatePermission(name, guardOrValues);
  }

  static async findByName(name: string, guardName?: string): Promise<Permission | null> {
    return (await currentPermissions()).findPermission(name, guardName);
  }

  /** Deletes it, and takes it from every role and holder. */
  async remove(): Promise<void> {
    return (await this.service()).deletePermission(this);
  }
}

/** A named set of permissions. */
export class Role extends Grantable {
  /** The team whose own role this is, or `null`. */
  declare readonly teamId: string | null;

  /** Safe when several processes call it at once. */
  static async findOrCreate(name: string, guardOrValues?: string | RoleValues): Promise<Role> {
    return (await currentPermissions()).findOrCreateRole(name, guardOrValues);
  }

  static async findByName(name: string, guardName?: string): Promise<Role | null> {
    return (await currentPermissions()).findRole(name, guardName);
  }

  async givePermissionTo(...permissions: Names<Permission>): Promise<this> {
    await (await this.service()).givePermissionTo(this, ...permissions);
    return this;
  }

  async revokePermissionTo(...permissions: Names<Permission>): Promise<this> {
    await (await this.service()).revokePermissionTo(this, ...permissions);
    return this;
  }

  /** Leaves it with exactly these, in one transaction. */
  async syncPermissions(...permissions: Names<Permission>): Promise<this> {
    await (await this.service()).syncPermissions(this, ...permissions);
    return this;
  }

  async hasPermissionTo(permission: string | Permission): Promise<boolean> {
    return (await this.service()).hasPermissionTo(this, permission);
  }

  async getAllPermissions(): Promise<Permission[]> {
    return (await this.service()).getAllPermissions(this);
  }

  /** Deletes it, and takes it from every holder. */
  async remove(): Promise<void> {
    return (await this.service()).deleteRole(this);
  }
}

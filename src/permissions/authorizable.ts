import { WithAbilities, type HasAbilities } from '../authorization/with-abilities.js';
import type { AbstractClass } from '../core/injection/token.js';
import { AUTHORIZABLE } from './holders/holder-types.js';
import { currentPermissions, type Names, type Permission, type Role } from './role.js';

/** An entity that holds roles and permissions. */
export interface HasRoles extends HasAbilities {
  assignRole(...roles: Names<Role>): Promise<this>;
  removeRole(...roles: Names<Role>): Promise<this>;
  /** Leaves it with exactly these roles, in one transaction. */
  syncRoles(...roles: Names<Role>): Promise<this>;
  givePermissionTo(...permissions: Names<Permission>): Promise<this>;
  /** Takes away direct permissions. One that comes with a role stays. */
  revokePermissionTo(...permissions: Names<Permission>): Promise<this>;
  /** Leaves it with exactly these direct permissions, in one transaction. */
  syncPermissions(...permissions: Names<Permission>): Promise<this>;
  /** Given a list, whether it has any of them. Await it: a promise is always truthy. */
  hasRole(role: Names<Role>[number]): Promise<boolean>;
  hasAnyRole(...roles: Names<Role>): Promise<boolean>;
  hasAllRoles(...roles: Names<Role>): Promise<boolean>;
  /** Looks at stored grants alone. `can` asks the gate. */
  hasPermissionTo(permission: string | Permission): Promise<boolean>;
  hasAnyPermission(...permissions: Names<Permission>): Promise<boolean>;
  hasAllPermissions(...permissions: Names<Permission>): Promise<boolean>;
  getRoleNames(): Promise<string[]>;
  /** Its direct permissions and those of its roles. */
  getAllPermissions(): Promise<Permission[]>;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- TypeScript takes nothing else for a mixin's constructor.
type Mixin = new (...args: any[]) => HasRoles;

/**
 * Adds roles, permissions and `can`. They use the current request's application, else the only one running.
 *
 * @example class User extends Authorizable(BaseEntity) {}
 */
export function Authorizable(): new () => HasRoles;
export function Authorizable<Base extends AbstractClass>(base: Base): Base & Mixin;
export function Authorizable(base: AbstractClass = class {}): AbstractClass<HasRoles> {
  return class Authorizable extends (WithAbilities(base) as new () => HasAbilities) {
    static readonly [AUTHORIZABLE] = true;

    async assignRole(...roles: Names<Role>): Promise<this> {
      await (await currentPermissions()).assignRole(this, ...roles);
      return this;
    }

    async removeRole(...roles: Names<Role>): Promise<this> {
      await (await currentPermissions()).removeRole(this, ...roles);
      return this;
    }

    async syncRoles(...roles: Names<Role>): Promise<this> {
      await (await currentPermissions()).syncRoles(this, ...roles);
      return this;
    }

    async givePermissionTo(...permissions: Names<Permission>): Promise<this> {
      await (await currentPermissions()).givePermissionTo(this, ...permissions);
      return this;
    }

    async revokePermissionTo(...permissions: Names<Permission>): Promise<this> {
      await (await currentPermissions()).revokePermissionTo(this, ...permissions);
      return this;
    }

    async syncPermissions(...permissions: Names<Permission>): Promise<this> {
      await (await currentPermissions()).syncPermissions(this, ...permissions);
      return this;
    }

    async hasRole(role: Names<Role>[number]): Promise<boolean> {
      return (await currentPermissions()).hasRole(this, role);
    }

    async hasAnyRole(...roles: Names<Role>): Promise<boolean> {
      return (await currentPermissions()).hasAnyRole(this, ...roles);
    }

    async hasAllRoles(...roles: Names<Role>): Promise<boolean> {
      return (await currentPermissions()).hasAllRoles(this, ...roles);
    }

    async hasPermissionTo(permission: string | Permission): Promise<boolean> {
      return (await currentPermissions()).hasPermissionTo(this, permission);
    }

    async hasAnyPermission(...permissions: Names<Permission>): Promise<boolean> {
      return (await currentPermissions()).hasAnyPermission(this, ...permissions);
    }

    async hasAllPermissions(...permissions: Names<Permission>): Promise<boolean> {
      return (await currentPermissions()).hasAllPermissions(this, ...permissions);
    }

    async getRoleNames(): Promise<string[]> {
      return (await currentPermissions()).getRoleNames(this);
    }

    async getAllPermissions(): Promise<Permission[]> {
      return (await currentPermissions()).getAllPermissions(this);
    }
  };
}

import type { Duration } from '../core/duration.js';
import { InjectionToken, type AbstractClass } from '../core/injection/token.js';

export interface PermissionTableNames {
  roles: string;
  permissions: string;
  modelHasRoles: string;
  modelHasPermissions: string;
  roleHasPermissions: string;
}

export interface PermissionTableOptions {
  /** Default: Spatie's names. */
  tables?: Partial<PermissionTableNames>;
  /** Scopes assignments by team. */
  teams?: boolean;
}

export interface PermissionsOptions extends PermissionTableOptions {
  /** Default: the default connection. */
  connection?: string;
  /** The guard of a holder that names none. Default: the default auth guard, else `web`. */
  defaultGuard?: string;
  /** Lets `posts.*` stand for `posts.publish`. */
  wildcards?: boolean;
  /** Each stored `model_type` with its class. Default: the name of the entity's table. */
  types?: Readonly<Record<string, AbstractClass>>;
  cache?: {
    /** How many holders' grants a process keeps. Default: 10,000. */
    max?: number;
    /** How long one request or job relies on its freshness read. Default: 5 seconds. */
    recheckAfter?: Duration;
  };
}

export const PERMISSIONS_OPTIONS = new InjectionToken<PermissionsOptions>('PERMISSIONS_OPTIONS');

import { InjectionToken } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';

/** How a user came to hold a permission. */
export interface Grant {
  /** The role that carries it; absent if the user holds it directly. */
  readonly role?: string;
}

/** Stored permissions. The gate asks only about an ability that no policy method and no `define` answers. */
export interface PermissionSource {
  /** `undefined` if the user lacks the permission, or none has that name. It is never asked about a guest. */
  grantOf(user: object, permission: string): MaybePromise<Grant | undefined>;
}

/** Export it from a global module. It is built when first asked. */
export const PERMISSION_SOURCE = new InjectionToken<PermissionSource>('PERMISSION_SOURCE');

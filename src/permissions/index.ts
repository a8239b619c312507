export { Authorizable, type HasRoles } from './authorizable.js';
export type { PermissionsOptions, PermissionTableOptions } from './permissions-options.js';
export { Permissions } from './permissions.js';
export { PermissionsModule } from './permissions.module.js';
export { Permission, Role } from './role.js';
export { AuthGuard } from './routes/auth-guard.js';
export { HasAllPermissions, HasAllRoles, HasPermission, HasRole } from './routes/has-role.decorator.js';
export { createPermissionTables, dropPermissionTables } from './tables/schema.js';

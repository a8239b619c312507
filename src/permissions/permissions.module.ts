import { PERMISSION_SOURCE } from '../authorization/permission-source.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { Parts } from './parts.js';
import { PERMISSIONS_OPTIONS, type PermissionsOptions } from './permissions-options.js';
import { Permissions } from './permissions.js';
import { PERMISSIONS } from './role.js';

function withServices({ providers = [], exports = [], ...module }: DynamicModule): DynamicModule {
  return {
    ...module,
    providers: [
      ...providers,
      Parts,
      { provide: Permissions, inject: [Parts], useFactory: (parts: Parts) => new Permissions(parts) },
      { provide: PERMISSIONS, useExisting: Permissions },
      { provide: PERMISSION_SOURCE, useExisting: Permissions },
    ],
    exports: [...exports, Permissions, PERMISSIONS, PERMISSION_SOURCE],
  };
}

/** Stores roles and permissions, and has the gate consult them. `Permissions` can then be injected anywhere. */
@FrameworkModule()
export class PermissionsModule {
  static forRoot(options: PermissionsOptions = {}): DynamicModule {
    return withServices(configure(PermissionsModule, PERMISSIONS_OPTIONS, options));
  }

  static forRootAsync(options: AsyncOptions<PermissionsOptions>): DynamicModule {
    return withServices(configureAsync(PermissionsModule, PERMISSIONS_OPTIONS, options));
  }
}

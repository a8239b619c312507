import type { Duration } from '../core/duration.js';
import { InjectionToken } from '../core/injection/token.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import type { GateOptions } from './gate.js';

export interface AuthorizationOptions extends GateOptions {
  /** Stops the boot at a route with no guard, no ability and no `@Public()`. */
  requireAccessRule?: boolean;
  /** Abilities that decorators may name although the boot cannot see what answers them, such as a hook. */
  knownAbilities?: readonly string[];
  /** Logs a warning when one user or address is refused `threshold` times within `window`. Default: 5 in a minute. */
  repeatedDenials?: { threshold?: number; window?: Duration } | false;
}

export const AUTHORIZATION_OPTIONS = new InjectionToken<AuthorizationOptions>('AUTHORIZATION_OPTIONS', {
  useFactory: () => ({}),
});

/** Sets options. The gate, policies and field rules work without it. */
@FrameworkModule()
export class AuthorizationModule {
  static forRoot(options: AuthorizationOptions = {}): DynamicModule {
    return configure(AuthorizationModule, AUTHORIZATION_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<AuthorizationOptions>): DynamicModule {
    return configureAsync(AuthorizationModule, AUTHORIZATION_OPTIONS, options);
  }
}

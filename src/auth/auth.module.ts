import { USER_RESOLVER, type UserResolver } from '../core/context/current-user.js';
import { Injectable } from '../core/injection/decorators.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { AUTH_OPTIONS, type AuthOptions } from './auth-options.js';
import { AuthState } from './auth-state.js';
import { Auth } from './auth.js';
import { GuardRegistry } from './guards/guard-registry.js';
import { PasswordCheck } from './passwords/password-check.js';
import { ChallengePlugin } from './routes/challenge.js';

/** Has `Auth` built at boot, so that wrong options stop it. That connects to nothing. */
@Injectable()
class BootCheck {
  constructor(_auth: Auth) {}

  onModuleInit(): void {}
}

/** The services come with the options, so that a module which imports the bare class does not get a second set. */
function withServices({ providers = [], exports = [], ...module }: DynamicModule): DynamicModule {
  const resolver = (registry: GuardRegistry): UserResolver => ({
    resolve: (context) => AuthState.of(context, registry).resolve(),
  });
  return {
    ...module,
    providers: [
      ...providers,
      GuardRegistry,
      PasswordCheck,
      Auth,
      ChallengePlugin,
      BootCheck,
      { provide: USER_RESOLVER, inject: [GuardRegistry], useFactory: resolver },
    ],
    exports: [...exports, Auth, GuardRegistry, USER_RESOLVER],
  };
}

/** Names the application's guards. `Auth` can then be injected anywhere. */
@FrameworkModule()
export class AuthModule {
  static forRoot(options: AuthOptions): DynamicModule {
    return withServices(configure(AuthModule, AUTH_OPTIONS, options));
  }

  static forRootAsync(options: AsyncOptions<AuthOptions>): DynamicModule {
    return withServices(configureAsync(AuthModule, AUTH_OPTIONS, options));
  }
}

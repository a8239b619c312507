import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import { RateLimiter } from './rate-limiter.js';
import { checkOptions, THROTTLE_OPTIONS, type ThrottleOptions } from './throttle-options.js';

/** Defines named limiters and chooses their store. `@Throttle(60, '1m')` works without it. */
@FrameworkModule({ providers: [RateLimiter], exports: [RateLimiter] })
export class ThrottleModule {
  static forRoot(options: ThrottleOptions = {}): DynamicModule {
    return configure(ThrottleModule, THROTTLE_OPTIONS, checkOptions(options));
  }

  static forRootAsync(options: AsyncOptions<ThrottleOptions>): DynamicModule {
    return configureAsync(ThrottleModule, THROTTLE_OPTIONS, {
      ...options,
      useFactory: async (...dependencies) => checkOptions(await options.useFactory(...dependencies)),
    });
  }
}

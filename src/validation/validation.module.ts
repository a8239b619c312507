import { InjectionToken } from '../core/injection/token.js';
import { configure, configureAsync, type AsyncOptions } from '../core/modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../core/modules/module.decorator.js';
import type { RuleMessage } from './schema/rule.js';

export interface ValidationModuleOptions {
  /** What happens to a property that the class has no rule for. Default: `'drop'`. */
  unknownProperties?: 'drop' | 'refuse';
  /** Whether strings lose their outer spaces. Passwords never do. Default: true. */
  trim?: boolean;
  /** Validation stops at this many errors. Default: 100. */
  maxErrors?: number;
  /** Default messages by rule name, such as `required` or `isEmail`. A decorator's own message wins. */
  messages?: Readonly<Record<string, RuleMessage>>;
}

export const VALIDATION_OPTIONS = new InjectionToken<ValidationModuleOptions>('VALIDATION_OPTIONS', {
  useFactory: () => ({}),
});

/** Changes the defaults of validation, which works without this module. */
@FrameworkModule()
export class ValidationModule {
  static forRoot(options: ValidationModuleOptions = {}): DynamicModule {
    return configure(ValidationModule, VALIDATION_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<ValidationModuleOptions>): DynamicModule {
    return configureAsync(ValidationModule, VALIDATION_OPTIONS, options);
  }
}

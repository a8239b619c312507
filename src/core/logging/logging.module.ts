import { InjectionToken } from '../injection/token.js';
import { configure, configureAsync, type AsyncOptions } from '../modules/configurable.js';
import { FrameworkModule, type DynamicModule } from '../modules/module.decorator.js';

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

export interface LoggingOptions {
  /** Default: `LOG_LEVEL`, else `info`, or `silent` when `NODE_ENV` is `test`. */
  level?: LogLevel;
  /** Further key names to mask, at any depth. */
  redact?: readonly string[];
  /** Gets one JSON line for each entry. Default: standard output. */
  destination?: { write(line: string): void };
}

export const LOGGING_OPTIONS = new InjectionToken<LoggingOptions>('LOGGING_OPTIONS');

@FrameworkModule()
export class LoggingModule {
  static forRoot(options: LoggingOptions = {}): DynamicModule {
    return configure(LoggingModule, LOGGING_OPTIONS, options);
  }

  static forRootAsync(options: AsyncOptions<LoggingOptions>): DynamicModule {
    return configureAsync(LoggingModule, LOGGING_OPTIONS, options);
  }
}

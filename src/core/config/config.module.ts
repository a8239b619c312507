import type { Class } from '../injection/token.js';
import type { Discovery } from '../modules/discovery.js';
import { FrameworkModule, type DynamicModule } from '../modules/module.decorator.js';
import { configSchema, readConfigs, type ConfigSchema } from './define-config.js';
import type { Environment } from './environment.js';

export interface ConfigOptions {
  /** Classes made with `defineConfig`. */
  load: readonly Class[];
}

/** Makes configuration classes injectable everywhere. */
@FrameworkModule()
export class ConfigModule {
  static forRoot({ load }: ConfigOptions): DynamicModule {
    return { module: ConfigModule, global: true, providers: load, exports: load };
  }
}

/** Checks every configuration class among the providers at once, and later those of each lazy module. */
export function checkConfigs(discovery: Discovery, environment: Environment): void {
  let atBoot: ConfigSchema[] | undefined = [];
  discovery.watch(({ type, token }) => {
    const schema = type === token ? configSchema(type) : undefined;
    if (schema && atBoot) atBoot.push(schema);
    else if (schema) readConfigs([schema], environment);
  });
  readConfigs(atBoot, environment);
  atBoot = undefined;
}

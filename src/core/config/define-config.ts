import { Inject, Injectable } from '../injection/decorators.js';
import { lineage, type AbstractClass } from '../injection/token.js';
import { redactText } from '../logging/redact.js';
import { PosternError } from '../postern-error.js';
import type { EnvField } from './env.js';
import { Environment } from './environment.js';

export type ConfigSchema = Readonly<Record<string, EnvField<unknown>>>;

export type ConfigValues<S extends ConfigSchema> = {
  readonly [K in keyof S]: S[K] extends EnvField<infer T> ? T : never;
};

const schemas = new WeakMap<object, ConfigSchema>();

export function configSchema(type: AbstractClass): ConfigSchema | undefined {
  return lineage(type)
    .map((ancestor) => schemas.get(ancestor))
    .find(Boolean);
}

export function isSecretField(field: EnvField<unknown>): boolean {
  return field.options.secret ?? /KEY|SECRET|PASS|TOKEN/i.test(field.variable);
}

function read(schema: ConfigSchema, environment: Environment, problems: Set<string>): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [key, field] of Object.entries(schema)) {
    const text = environment.get(field.variable);
    values[key] = text === undefined ? field.options.default : field.parse(text);
    if (values[key] !== undefined) continue;
    if (text !== undefined) {
      const shown = isSecretField(field) ? '' : `, not ${JSON.stringify(redactText(text))}`;
      problems.add(`${field.variable} must be ${field.expected}${shown}.`);
    } else if (!field.options.optional) {
      problems.add(`${field.variable} is not set.`);
    }
  }
  return values;
}

/** Reads each schema, or throws one error that lists the problems of them all. */
export function readConfigs(all: readonly ConfigSchema[], environment: Environment): Record<string, unknown>[] {
  const problems = new Set<string>();
  const values = all.map((schema) => read(schema, environment, problems));
  if (problems.size === 0) return values;
  throw new PosternError(
    'E_INVALID_CONFIG',
    `Correct these in the environment or in .env:\n${[...problems].map((problem) => `  - ${problem}`).join('\n')}`,
  );
}

/**
 * Makes the base class of a typed configuration. List the subclass in `ConfigModule.forRoot({ load })`, then inject it.
 *
 * @example class ServerConfig extends defineConfig({ port: env.port('PORT', { default: 3000 }) }) {}
 */
export function defineConfig<S extends ConfigSchema>(schema: S): new (environment: Environment) => ConfigValues<S> {
  @Injectable()
  class Config {
    constructor(@Inject(Environment) environment: Environment) {
      Object.assign(this, ...readConfigs([schema], environment));
    }
  }
  schemas.set(Config, schema);
  return Config as new (environment: Environment) => ConfigValues<S>;
}

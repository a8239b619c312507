import { currentContext } from '../core/context/context.js';
import { Inject, Injectable } from '../core/injection/decorators.js';
import type { ModuleRef } from '../core/injection/module-ref.js';
import type { Class } from '../core/injection/token.js';
import { Kernel } from '../core/kernel.js';
import { Run } from './engine/run.js';
import { Schema } from './engine/schema.js';
import { VALIDATION_OPTIONS, type ValidationModuleOptions } from './validation.module.js';

export interface ValidateOptions extends ValidationModuleOptions {
  /** Converts strings to the declared types, as for a form. Meant for CSV rows and command-line arguments. */
  fromStrings?: boolean;
  /** The module whose services the class and its rules inject. Default: the root module. */
  module?: ModuleRef;
}

/** Validates data that is not a request, such as a job's payload or the rows of an import. */
@Injectable({ providedIn: 'root' })
export class Validator {
  readonly #schemas = new WeakMap<ModuleRef, WeakMap<Class, Schema>>();

  /** @internal */
  constructor(
    private readonly kernel: Kernel,
    @Inject(VALIDATION_OPTIONS) private readonly options: ValidationModuleOptions,
  ) {}

  /** Gives a clean instance, or throws a `ValidationException`. A `FormRequest`'s `authorize` is for routes only. */
  async validate<T extends object>(type: Class<T>, data: unknown, options: ValidateOptions = {}): Promise<T> {
    const run = new Run({ ...this.options, ...options }, options.fromStrings ?? false);
    const schema = this.#schema(type, options.module ?? this.kernel.main.root);
    return (await schema.validate(data === undefined ? {} : data, run, currentContext())) as T;
  }

  #schema(type: Class, module: ModuleRef): Schema {
    const schemas = this.#schemas.get(module) ?? new WeakMap<Class, Schema>();
    const slot = { key: 'data', verbatim: false, rules: [] };
    const schema = schemas.get(type) ?? new Schema({ kind: 'class', type }, slot, '', module, 'The data to validate');
    this.#schemas.set(module, schemas.set(type, schema));
    return schema;
  }
}

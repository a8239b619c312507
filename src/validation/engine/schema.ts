import type { Context } from '../../core/context/context.js';
import type { ModuleRef } from '../../core/injection/module-ref.js';
import type { Handle } from '../../core/injection/provider.js';
import type { Class } from '../../core/injection/token.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { isFormRequest, type FormRequest } from '../form-request.js';
import { classesOf, planOf, reachablePlans, type Slot } from '../schema/plan.js';
import type { ValidationRule } from '../schema/rule.js';
import { invalidClass, type Shape } from '../schema/shape.js';
import { failureAt, ValidationException } from '../validation-exception.js';
import { scopeOf, type ValidationScope } from '../validation-scope.js';
import { applyRules } from './apply-rules.js';
import { convert, fill } from './convert.js';
import { formRequestFactory } from './form-request-factory.js';
import { isRecord } from './free-form.js';
import type { Run } from './run.js';

function conclude(run: Run): void {
  if (run.failures.length > 0) throw new ValidationException(run.failures);
  if (run.thrown) throw run.thrown.error;
}

/** A shape, with the services that its classes need from one module. Making it finds their mistakes. */
export class Schema {
  /** Present if the shape is a `FormRequest`. */
  readonly createRequest?: () => Promise<FormRequest>;
  readonly #rules = new Map<Class, Handle<ValidationRule>>();

  constructor(
    readonly shape: Shape,
    private readonly slot: Slot,
    /** Where the value is in the input. It is empty for the whole of it. */
    private readonly path: string,
    module: ModuleRef,
    place: string,
  ) {
    const fields = [...reachablePlans(shape, place)].flatMap((plan) => plan.fields);
    for (const { provider } of fields.flatMap((field) => field.providers))
      this.#rules.set(provider!, module.adopt(provider!));

    const inner = [...fields.map((field) => field.shape), ...(shape.kind === 'array' ? [shape] : [])];
    const buried = inner.flatMap(classesOf).find(isFormRequest);
    if (buried) {
      throw invalidClass(
        `${place} holds the FormRequest ${buried.name} inside another value, where its hooks would not run. Use a plain class there.`,
      );
    }
    if (shape.kind === 'class' && isFormRequest(shape.type))
      this.createRequest = formRequestFactory(shape.type, module);
  }

  /** Gives the clean value or throws a `ValidationException`. It is synchronous unless a rule or hook is not. */
  validate(input: unknown, run: Run, context: Context | undefined, request?: FormRequest): MaybePromise<unknown> {
    if (this.createRequest) return this.#validateRequest(input, run, context, request);
    const value = convert(this.shape, input, this.slot, this.path, run);
    return andThen(this.#judge(run, context), () => value);
  }

  #judge(run: Run, context: Context | undefined): MaybePromise<void> {
    applyRules(run.visits, run);
    return run.pending.length === 0 ? conclude(run) : this.#awaitRules(run, context);
  }

  /** One at a time, so that a long array cannot take every connection of a pool. */
  async #awaitRules(run: Run, context: Context | undefined): Promise<void> {
    let scope: ValidationScope | undefined;
    try {
      for (const { rule, field, path, value, args, answer } of run.pending) {
        if (run.full) break;
        const instance = rule.check ?? (await this.#rules.get(rule.provider!)!.get());
        const all = { ...args, ...(scope ??= await scopeOf(context)) };
        if (await (answer ?? instance.validate(value, all))) continue;
        run.failRule(rule, field, path, { ...args, value }, instance.defaultMessage?.(all));
      }
    } catch (error) {
      run.thrown ??= { error };
    }
    conclude(run);
  }

  async #validateRequest(input: unknown, run: Run, context?: Context, given?: FormRequest): Promise<unknown> {
    if (!isRecord(input)) {
      convert(this.shape, input, this.slot, this.path, run);
      return conclude(run);
    }
    const request = given ?? (await this.createRequest!());
    const scope = await scopeOf(context);
    const copy = { ...input };
    const prepared = (await request.prepare?.(copy, scope)) ?? copy;
    const prefix = this.path && `${this.path}.`;
    fill(planOf(request.constructor as Class), request, prepared, prefix, run);
    await this.#judge(run, context);
    await request.after?.({
      ...scope,
      fail: (path, message, rule) => void (run.full || run.failures.push(failureAt(prefix + path, message, rule))),
    });
    conclude(run);
    return request;
  }
}

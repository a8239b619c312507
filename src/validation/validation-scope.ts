import type { Request } from 'express';
import type { Context } from '../core/context/context.js';
import { currentUser } from '../core/context/current-user.js';
import type { AbstractClass } from '../core/injection/token.js';
import { andThen, type MaybePromise } from '../core/maybe-promise.js';
import { PosternError } from '../core/postern-error.js';
import { boundModels } from '../http/binding/model-binding.js';
import { RequestContext } from '../http/request-context.js';

/** What the hooks of a `FormRequest` and rule classes know besides the input. */
export interface ValidationScope<U = object> {
  /** `null` for a guest, and outside a request. */
  readonly user: U | null;
  /** Express's request, if the data is validated during one. */
  readonly request: Request | undefined;
  /** The records that `@Model()` and `@Can()` have bound, by route parameter. */
  readonly models: ReadonlyMap<string, object>;
  /** The bound record of this entity; the last in the path if there are several. It throws if there is none. */
  readonly model: <T extends object>(entity: AbstractClass<T>) => T;
}

export function scopeOf(context: Context | undefined): MaybePromise<ValidationScope> {
  const http = context instanceof RequestContext ? context : undefined;
  const models = http ? boundModels(http) : new Map<string, object>();
  const model = <T extends object>(entity: AbstractClass<T>): T => {
    const record = [...models.values()].findLast((candidate) => candidate instanceof entity);
    if (record) return record as T;
    throw new PosternError(
      'E_MODEL_NOT_BOUND',
      `${http?.route?.label ?? 'This call'} has no bound ${entity.name}. Add a @Model() argument or @Can() to the route.`,
    );
  };
  return andThen(currentUser(context), (user) => ({ user, request: http?.request, models, model }));
}

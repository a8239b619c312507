import type { MaybePromise } from '../core/maybe-promise.js';
import type { ValidationScope } from './validation-scope.js';

export interface AfterScope<U = object> extends ValidationScope<U> {
  /** Adds an error to the 422. `rule` names it for the error formatter. */
  readonly fail: (path: string, message: string, rule?: string) => void;
}

/**
 * A request class with hooks. It is built for each request and can inject services; `U` is the type of the user.
 *
 * @example
 * class UpdatePost extends FormRequest<User> {
 *   @MinLength(3) title!: string;
 *
 *   authorize({ user, model }: ValidationScope<User>) {
 *     return model(Post).userId === user?.id;
 *   }
 * }
 */
export abstract class FormRequest<U = object> {
  /** Anything but `true` gives 403. It runs before any input of the route is validated, so the fields are not set. */
  authorize?(scope: ValidationScope<U>): MaybePromise<boolean>;

  /** Changes the unchecked input, or returns another, before the rules see it. */
  prepare?(input: Record<string, unknown>, scope: ValidationScope<U>): MaybePromise<Record<string, unknown> | void>;

  /** Checks across fields. It runs only if every rule has passed, so the fields have their declared types. */
  after?(scope: AfterScope<U>): MaybePromise<void>;
}

export function isFormRequest(type: unknown): boolean {
  return typeof type === 'function' && type.prototype instanceof FormRequest;
}

import type { AbstractClass, Class } from '../core/injection/token.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { didYouMean } from '../core/nearest-name.js';
import { PosternError } from '../core/postern-error.js';
import type { Condition } from './conditions/condition.js';
import { toDenial, type Decision } from './decision.js';
import type { Callback } from './policies/policy-class.js';
import { classOf, type PolicyGuesser } from './policies/policy-registry.js';
import { Rulebook } from './rulebook.js';
import { UserGate } from './user-gate.js';

/** What a policy method, an ability or a hook returns. `null` and `undefined` are no answer. */
export type Answer = MaybePromise<boolean | Decision | Condition<never> | null | undefined | void>;

export interface GateOptions {
  /** The denial for `false` and for no answer, such as `denyAsNotFound()`. */
  defaultDenial?: Decision | string;
  /** Replaces the rule that the provider named `PostPolicy` serves `Post`. */
  guessPolicy?: PolicyGuesser;
}

export interface CallbackOptions {
  /** Runs the callback for guests too, with `null` as the user. */
  guests?: boolean;
}

function toCallback(name: string, run: unknown, { guests }: CallbackOptions): Callback {
  if (typeof run !== 'function') throw new PosternError('E_INVALID_ABILITY', `${name} is not a function. Give one.`);
  return { name, guests: guests === true, arity: run.length, call: (user, args) => run(user, ...args) as unknown };
}

function hookName(kind: string, hook: unknown, earlier: readonly Callback[]): string {
  return `${kind} hook ${(hook as { name?: string } | undefined)?.name || earlier.length + 1}`;
}

/**
 * Decides what a user may do. Injected, it answers for the user of the request in progress.
 * `new Gate()` works without an application.
 *
 * @example await gate.forUser(user).allows('update', post)
 */
export class Gate extends UserGate {
  constructor({ defaultDenial, guessPolicy }: GateOptions = {}) {
    super(new Rulebook());
    if (defaultDenial !== undefined) this.rules.defaultDenial = toDenial(defaultDenial, 'defaultDenial');
    if (guessPolicy) this.rules.policies.guessWith(guessPolicy);
  }

  /** Adds an ability that belongs to no policy: a function, or a class and its method, built by the container. */
  define<User extends object | null, Args extends unknown[]>(
    ability: string,
    handler: (user: User, ...args: Args) => Answer,
    options?: CallbackOptions,
  ): this;
  define<T extends object>(
    ability: string,
    handler: readonly [Class<T>, keyof T & string],
    options?: CallbackOptions,
  ): this;
  define(ability: string, handler: unknown, options: CallbackOptions = {}): this {
    if (typeof ability !== 'string' || ability === '' || ability === 'before' || ability in Object.prototype) {
      throw new PosternError('E_INVALID_ABILITY', `'${ability}' cannot be an ability. Choose another name.`);
    }
    const callback = Array.isArray(handler)
      ? this.#method(handler as [Class, string], options)
      : toCallback(`The ability '${ability}'`, handler, options);
    this.rules.defined.set(ability, callback);
    return this;
  }

  /** Runs before every check. The first hook to answer decides. */
  before<User extends object | null>(
    hook: (user: User, ability: string, args: readonly unknown[]) => Answer,
    options: CallbackOptions = {},
  ): this {
    this.rules.before.push(toCallback(hookName('before', hook, this.rules.before), hook, options));
    return this;
  }

  /** Runs after every check. It can fill in a missing answer, where `result` is `null`, but never overturn one. */
  after<User extends object | null>(
    hook: (user: User, ability: string, result: boolean | null, args: readonly unknown[]) => Answer,
    options: CallbackOptions = {},
  ): this {
    this.rules.after.push(toCallback(hookName('after', hook, this.rules.after), hook, options));
    return this;
  }

  /** Makes `policy` the policy of `entity` and its subclasses. */
  policy(entity: AbstractClass, policy: Class): this {
    if (typeof entity !== 'function' || typeof policy !== 'function') {
      throw new PosternError('E_INVALID_POLICY', 'gate.policy() takes two classes: the entity, then its policy.');
    }
    this.rules.policies.register(entity, policy);
    return this;
  }

  /** The policy that serves a record or class, if one does. */
  async policyFor<T extends object = object>(subject: object): Promise<T | undefined> {
    return this.rules.policies.find(classOf(subject))?.instance() as MaybePromise<T> | undefined;
  }

  #method([type, name]: [Class, string], { guests }: CallbackOptions): Callback {
    const { methods } = this.rules.policies.describe(type);
    const method = methods.get(name);
    if (method) return { ...method, guests: guests ?? method.guests };
    throw new PosternError(
      'E_INVALID_ABILITY',
      `${type.name} has no method '${name}'.${didYouMean(name, methods.keys())}`,
    );
  }
}

import type { Class } from '../../core/injection/token.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import type { ValidationScope } from '../validation-scope.js';

/** What a message function is told. It has the shape of class-validator's `ValidationArguments`. */
export interface MessageArguments {
  value: unknown;
  constraints: unknown[];
  /** The name of the class. */
  targetName: string;
  /** The object that holds the value. */
  object: object;
  property: string;
}

/** Text in which `$property`, `$value`, `$target` and `$constraint1` are replaced, or a function that gives such text. */
export type RuleMessage = string | ((args: MessageArguments) => string);

export interface RuleOptions {
  message?: RuleMessage;
}

export interface RuleArguments<U = object> extends MessageArguments, ValidationScope<U> {}

/** A rule class for class-validator's `@Validate()`. The container builds it, so it can inject services. */
export interface ValidationRule<U = object> {
  validate(value: unknown, args: RuleArguments<U>): MaybePromise<boolean>;
  defaultMessage?(args: RuleArguments<U>): string;
}

/** A rule that needs no services. */
export interface Check {
  validate(value: unknown, args: MessageArguments): MaybePromise<boolean>;
  defaultMessage?(args: MessageArguments): string;
}

/** One decorator on one property. Without `check` or `provider` it is a mark, which the plan knows by its name. */
export interface Rule extends RuleOptions {
  readonly name: string;
  readonly constraints: unknown[];
  readonly each?: boolean;
  readonly when?: (object: object, value: unknown) => boolean;
  readonly check?: Check;
  readonly provider?: Class<ValidationRule>;
  /** Other properties that it reads, which must be fields too. */
  readonly reads?: readonly string[];
}

export type PropertyRule = readonly [property: string, rule: Rule];

const declared = new WeakMap<object, PropertyRule[]>();

/** Our own decorators keep their rules here, so that using them does not load class-validator. */
export function ruleDecorator(rule: Rule): PropertyDecorator {
  return ({ constructor }, property) => {
    declared.set(constructor, [...ownRules(constructor), [String(property), rule]]);
  };
}

export function ownRules(type: object): readonly PropertyRule[] {
  return declared.get(type) ?? [];
}

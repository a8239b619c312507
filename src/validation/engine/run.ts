import type { Field, Plan, Slot } from '../schema/plan.js';
import type { MessageArguments, Rule, RuleMessage } from '../schema/rule.js';
import type { ValidationFailure } from '../validation-exception.js';
import type { ValidationModuleOptions } from '../validation.module.js';

export type Input = Record<string, unknown>;

/** One object of the input, converted and waiting for its rules. */
export interface Visit {
  readonly plan: Plan;
  readonly input: Input;
  readonly instance: Input;
  /** What goes before the keys of its fields: nothing, or a path and a dot. */
  readonly prefix: string;
  /** The fields that did not convert. */
  invalid?: Set<Field>;
  nested?: Map<Field, Visit[]>;
}

/** A rule whose answer has to be awaited. */
export interface Pending {
  readonly rule: Rule;
  readonly field: Field;
  readonly path: string;
  readonly value: unknown;
  readonly args: MessageArguments;
  /** Present if the rule has started. */
  readonly answer?: Promise<boolean>;
}

/** Keeps a response small when it repeats what the client sent. */
export function shorten(text: string): string {
  return text.length > 100 ? `${text.slice(0, 100)}…` : text;
}

/** One pass over the template, so that a `$property` in the user's text stays text. */
function render(message: RuleMessage, args: MessageArguments, key: string): string {
  const template = typeof message === 'function' ? message(args) : message;
  return template.replace(/\$(?:property|target|value|constraint(\d+))/g, (token, position?: string) => {
    if (token === '$property') return key;
    if (token === '$target') return args.targetName;
    if (position !== undefined) return [args.constraints[Number(position) - 1]].flat().map(String).join(', ');
    return typeof args.value === 'object' && args.value !== null ? 'the value' : shorten(String(args.value));
  });
}

/** The state of validating one input. */
export class Run {
  readonly failures: ValidationFailure[] = [];
  readonly pending: Pending[] = [];
  /** Where converted objects go: the list of the field that is being converted. */
  visits: Visit[] = [];
  depth = 0;
  /** What a user's callback threw. It counts only if the input is otherwise valid, as the input may be the cause. */
  thrown?: { error: unknown };

  constructor(
    readonly options: ValidationModuleOptions,
    /** Whether every value arrived as a string, as in a query or form. */
    readonly text: boolean,
    /** Top-level keys that are not unknown, though the class lacks them. */
    readonly tolerated?: ReadonlySet<string>,
  ) {}

  get full(): boolean {
    return this.failures.length >= (this.options.maxErrors ?? 100);
  }

  /** Reports a rule that a decorator declared. */
  failRule(rule: Rule, slot: Slot, path: string, args: MessageArguments, fallback: RuleMessage | undefined): void {
    if (this.full) return;
    const message = rule.message ?? this.options.messages?.[rule.name] ?? fallback ?? '';
    const text = render(message, args, slot.key) || `${slot.key} is invalid`;
    this.failures.push({ path, field: slot.key, rule: rule.name, message: text });
  }

  /** Reports a check of our own. It takes the custom message of a decorator that stands for the same check. */
  fail(name: string, slot: Slot, path: string, value: unknown, fallback: string, alike: readonly string[] = []): void {
    const own = slot.rules.find((rule) => rule.message && (rule.name === name || alike.includes(rule.name)));
    const args = { value, constraints: own?.constraints ?? [], targetName: '', object: {}, property: slot.key };
    this.failRule({ name, constraints: [], message: own?.message }, slot, path, args, fallback);
  }

  failRequired(slot: Slot, path: string): void {
    this.fail('required', slot, path, undefined, '$property is required', ['isDefined', 'isNotEmpty']);
  }

  failNull(slot: Slot, path: string): void {
    this.fail('notNull', slot, path, null, '$property must not be null', ['isDefined', 'isNotEmpty']);
  }
}

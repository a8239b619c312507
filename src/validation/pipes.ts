import type { Class } from '../core/injection/token.js';
import type { ArgumentMetadata, PipeTransform } from '../http/decorators/parameters.js';
import { convert } from './engine/convert.js';
import { Run } from './engine/run.js';
import type { Slot } from './schema/plan.js';
import { invalidClass, shapeOfType, type Shape } from './schema/shape.js';
import { ValidationException } from './validation-exception.js';

export interface ParsePipeOptions {
  /** Lets an absent value through as `undefined`. */
  optional?: boolean;
}

/** Converts a value strictly, or answers 422. */
export abstract class ParsePipe<T> implements PipeTransform<unknown, T> {
  /** @internal */
  abstract readonly shape: Shape;
  /** @internal */
  readonly optional: boolean;

  constructor(options: ParsePipeOptions = {}) {
    this.optional = options.optional ?? false;
  }

  transform(value: unknown, { type, data }: ArgumentMetadata): T {
    if (value === undefined && this.optional) return undefined as T;
    const slot = { key: data ?? type, verbatim: true, rules: [] };
    const run = new Run({}, true);
    const parsed = value === undefined ? run.failRequired(slot, slot.key) : this.parse(value, slot, run);
    if (run.failures.length > 0) throw new ValidationException(run.failures);
    return parsed as T;
  }

  /** @internal */
  protected parse(value: unknown, slot: Slot, run: Run): unknown {
    return convert(this.shape, value, slot, slot.key, run);
  }
}

export class ParseIntPipe extends ParsePipe<number> {
  /** @internal */
  readonly shape: Shape = { kind: 'integer' };
}

export class ParseFloatPipe extends ParsePipe<number> {
  /** @internal */
  readonly shape: Shape = { kind: 'number' };
}

export class ParseBoolPipe extends ParsePipe<boolean> {
  /** @internal */
  readonly shape: Shape = { kind: 'boolean' };
}

export class ParseDatePipe extends ParsePipe<Date> {
  /** @internal */
  readonly shape: Shape = { kind: 'date' };
}

export class ParseUUIDPipe extends ParsePipe<string> {
  /** @internal */
  readonly shape: Shape = { kind: 'string' };
  readonly #pattern: RegExp;

  constructor(options: ParsePipeOptions & { version?: '1' | '3' | '4' | '5' | '6' | '7' | '8' } = {}) {
    super(options);
    const middle = options.version ? `${options.version}x{3}-[89ab]x{3}` : 'x{4}-x{4}';
    this.#pattern = new RegExp(`^x{8}-x{4}-${middle}-x{12}$`.replaceAll('x', '[\\da-f]'), 'i');
  }

  /** @internal */
  protected override parse(value: unknown, slot: Slot, run: Run): unknown {
    if (typeof value === 'string' && this.#pattern.test(value)) return value;
    return run.fail('isUuid', slot, slot.key, value, '$property must be a UUID');
  }
}

export class ParseEnumPipe<T extends string | number> extends ParsePipe<T> {
  /** @internal */
  readonly shape: Shape;
  readonly #values: T[];

  /** Takes an enum or an array of the allowed values. */
  constructor(values: Readonly<Record<string, T>> | readonly T[], options?: ParsePipeOptions) {
    super(options);
    const members = values as Record<string, T>;
    // A numeric enum also maps each number back to its name.
    const isReverse = (value: T): boolean => typeof value === 'string' && typeof members[value] === 'number';
    this.#values = Object.values(members).filter((value) => Array.isArray(values) || !isReverse(value));
    this.shape = { kind: this.#values.every((value) => typeof value === 'number') ? 'number' : 'string' };
  }

  /** @internal */
  protected override parse(value: unknown, slot: Slot, run: Run): unknown {
    const message = `$property must be one of the following values: ${this.#values.join(', ')}`;
    const found = this.#values.find((allowed) => allowed === value || String(allowed) === value);
    return found ?? run.fail('isEnum', slot, slot.key, value, message);
  }
}

export interface ParseArrayOptions extends ParsePipeOptions {
  /** `String` (the default), `Number`, `Boolean`, `Date` or a class with rules. */
  items?: Class<unknown>;
  /** Splits a single string of a query or form. Default: a comma. */
  separator?: string;
}

/**
 * Declares the items of an array, which the compiler erases.
 *
 * @example store(@Body(new ParseArrayPipe({ items: NewItem })) items: NewItem[])
 */
export class ParseArrayPipe extends ParsePipe<unknown[]> {
  /** @internal */
  readonly shape: Shape & { kind: 'array' };
  readonly #separator: string;

  constructor(options: ParseArrayOptions = {}) {
    super(options);
    this.shape = { kind: 'array', items: shapeOfType(options.items ?? String) };
    this.#separator = options.separator ?? ',';
  }

  /** @internal */
  split(value: unknown): unknown {
    return typeof value === 'string' && value !== '' ? value.split(this.#separator) : value;
  }

  /** @internal */
  protected override parse(value: unknown, slot: Slot, run: Run): unknown {
    if (this.shape.items.kind !== 'class') return super.parse(this.split(value), slot, run);
    throw invalidClass('A ParseArrayPipe with a class of items must be the first pipe of a @Body() or @Query().');
  }
}

/** Stands in for an absent value. */
export class DefaultValuePipe<T> implements PipeTransform {
  constructor(private readonly fallback: T) {}

  transform(value: unknown): unknown {
    return value ?? this.fallback;
  }
}

import { toMilliseconds } from '../duration.js';

interface FieldOptions<T> {
  default?: T;
  /** Lets the variable be absent, giving `undefined`. */
  optional?: boolean;
  /** Keeps the value out of errors and listings. */
  secret?: boolean;
}

/** How one environment variable becomes a typed value. */
export interface EnvField<T> {
  readonly variable: string;
  readonly options: FieldOptions<unknown>;
  /** Completes "must be …". */
  readonly expected: string;
  /** Gives `undefined` for text that is not valid. */
  readonly parse: (text: string) => T | undefined;
}

type Field<T, O> = EnvField<O extends { optional: true } ? T | undefined : T>;
type Range = { min?: number; max?: number };

function field<T, O>(
  variable: string,
  options: O | undefined,
  expected: string,
  parse: (text: string) => T | undefined,
): Field<T, O> {
  return { variable, options: options ?? {}, expected, parse } as Field<T, O>;
}

function numeric<O extends Range>(
  variable: string,
  options: O | undefined,
  noun: string,
  pattern: RegExp,
): Field<number, O> {
  const { min = -Number.MAX_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER }: Range = options ?? {};
  const expected =
    noun + (options?.min === undefined ? '' : ` from ${min}`) + (options?.max === undefined ? '' : ` up to ${max}`);
  return field(variable, options, expected, (text) =>
    pattern.test(text.trim()) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
  );
}

const BOOLEANS = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', '0', 'no', 'off'].map((word) => [word, false] as const),
]);

/** The field types for `defineConfig`. A field is required unless it has a `default` or is `optional`. */
export const env = {
  string<const O extends FieldOptions<string> & { minLength?: number }>(
    variable: string,
    options?: O,
  ): Field<string, O> {
    const least = options?.minLength ?? 1;
    return field(variable, options, `at least ${least} characters long`, (text) =>
      text.length >= least ? text : undefined,
    );
  },

  number<const O extends FieldOptions<number> & Range>(variable: string, options?: O): Field<number, O> {
    return numeric(variable, options, 'a number', /^-?\d+(\.\d+)?$/);
  },

  integer<const O extends FieldOptions<number> & Range>(variable: string, options?: O): Field<number, O> {
    return numeric(variable, options, 'a whole number', /^-?\d+$/);
  },

  port<const O extends FieldOptions<number>>(variable: string, options?: O): Field<number, O> {
    return numeric(variable, { ...options, min: 0, max: 65535 }, 'a port', /^\d+$/) as Field<number, O>;
  },

  boolean<const O extends FieldOptions<boolean>>(variable: string, options?: O): Field<boolean, O> {
    return field(variable, options, 'true or false', (text) => BOOLEANS.get(text.trim().toLowerCase()));
  },

  url<const O extends FieldOptions<string>>(variable: string, options?: O): Field<string, O> {
    return field(variable, options, 'a URL', (text) => (URL.canParse(text) ? text.trim() : undefined));
  },

  oneOf<const V extends string, const O extends FieldOptions<NoInfer<V>>>(
    variable: string,
    values: readonly V[],
    options?: O,
  ): Field<V, O> {
    return field(variable, options, `one of ${values.join(', ')}`, (text) =>
      values.find((value) => value === text.trim()),
    );
  },

  /** Comma-separated values. */
  list<const O extends FieldOptions<readonly string[]>>(variable: string, options?: O): Field<readonly string[], O> {
    return field(variable, options, 'a list', (text) =>
      text
        .split(',')
        .map((item) => item.trim())
        .filter(Boolean),
    );
  },

  /** A duration such as `86400` or `15m`, as a number of seconds. */
  duration<const O extends FieldOptions<number>>(variable: string, options?: O): Field<number, O> {
    return field(variable, options, "seconds, or a duration such as '15m'", (text) => {
      try {
        return toMilliseconds(text) / 1000;
      } catch {
        return undefined;
      }
    });
  },
};

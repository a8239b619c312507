import { HttpException } from '../http/errors/http-exception.js';

/** One rule that one value broke. */
export interface ValidationFailure {
  /** Where the value is in the input, such as `items.0.qty`. */
  readonly path: string;
  /** The bare name of its field, such as `qty`. */
  readonly field: string;
  /** Such as `required`, `notNull`, `isEmail` or `unique`. */
  readonly rule: string;
  readonly message: string;
}

type Messages = Readonly<Record<string, string | readonly string[]>>;

export function failureAt(path: string, message: string, rule = 'invalid'): ValidationFailure {
  return { path, field: path.split('.').findLast((part) => !/^\d+$/.test(part)) ?? path, rule, message };
}

function listOf(errors: Messages | readonly ValidationFailure[]): readonly ValidationFailure[] {
  if (Array.isArray(errors)) return errors as readonly ValidationFailure[];
  return Object.entries(errors as Messages).flatMap(([path, messages]) =>
    [messages].flat().map((message) => failureAt(path, message)),
  );
}

/**
 * A 422 whose details hold the messages of each path.
 *
 * @example throw new ValidationException({ email: 'This address cannot receive mail.' });
 */
export class ValidationException extends HttpException {
  declare readonly details: Readonly<Record<string, string[]>>;
  /** For error formatters, which find the exception in `report.error`. */
  readonly failures: readonly ValidationFailure[];

  constructor(errors: Messages | readonly ValidationFailure[], message = 'The given data is invalid.') {
    const failures = listOf(errors);
    const byPath = new Map<string, string[]>();
    for (const failure of failures) byPath.set(failure.path, [...(byPath.get(failure.path) ?? []), failure.message]);
    super(422, message, {
      code: 'E_VALIDATION_FAILED',
      details: Object.fromEntries(byPath),
      about: { fields: [...byPath.keys()] },
    });
    this.failures = failures;
  }
}

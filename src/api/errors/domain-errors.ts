import { lineage, type AbstractClass } from '../../core/injection/token.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { PosternError } from '../../core/postern-error.js';

export interface ErrorAnswer<E> {
  /** Default: from the status, such as `E_CONFLICT`. */
  code?: string;
  /** Default: the status's phrase, since an error's own message may hold internals. */
  message?: string | ((error: E) => string);
  details?: (error: E) => unknown;
}

/** Says how one class of errors is answered. */
export interface ErrorMapping {
  readonly type: AbstractClass;
  translate(error: object): HttpException;
}

/**
 * Answers a domain exception and its subclasses with a status and a code. List it under `ApiModule`'s `errors`.
 *
 * @example mapError(OutOfStock, 409, { code: 'E_OUT_OF_STOCK', message: (error) => error.message })
 */
export function mapError<E extends object>(
  type: AbstractClass<E>,
  status: number,
  answer: ErrorAnswer<E> = {},
): ErrorMapping {
  if (typeof type !== 'function' || !Number.isInteger(status) || status < 400 || status > 599)
    throw new PosternError('E_INVALID_API_OPTIONS', 'mapError() takes a class, then a status from 400 to 599.');
  const { code, message, details } = answer;
  return {
    type,
    translate: (error) =>
      new HttpException(status, typeof message === 'function' ? message(error as E) : message, {
        code,
        details: details?.(error as E),
        cause: error,
      }),
  };
}

/** The nearest class counts. An `HttpException` has its answer already, unless its own class is mapped. */
export function translateDomainError(error: unknown, mappings: readonly ErrorMapping[]): HttpException | undefined {
  const depth = ({ type }: ErrorMapping): number => lineage(type).length;
  return mappings
    .filter(
      ({ type }) =>
        error instanceof type && (!(error instanceof HttpException) || type.prototype instanceof HttpException),
    )
    .sort((a, b) => depth(b) - depth(a))[0]
    ?.translate(error as object);
}

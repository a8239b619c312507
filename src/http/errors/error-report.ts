import { PosternError } from '../../core/postern-error.js';
import type { RequestContext } from '../request-context.js';
import { HttpException, type ErrorSubject } from './http-exception.js';

/** An error as the client may see it. In production, an unexpected one has a generic message and no details. */
export interface ErrorReport {
  /** A formatter may change it. */
  status: number;
  readonly code: string;
  readonly message: string;
  readonly details: unknown;
  readonly about: ErrorSubject;
  /** What was thrown. It is not safe to show. */
  readonly error: unknown;
}

/** Returns the body of an error response. It may set headers, the content type included, on `context.response`. */
export type ErrorFormatter = (report: ErrorReport, context: RequestContext) => unknown;

export function errorEnvelope(
  { code, message, details }: Pick<ErrorReport, 'code' | 'message' | 'details'>,
  { id }: { id: string },
): object {
  return { success: false, error: { code, message, details: details ?? null }, meta: { request_id: id } };
}

/** Reads Express's convention, an error with a 4xx `status`. Anything else passes through. */
export function fromExpressError(error: unknown): unknown {
  if (error instanceof HttpException || typeof error !== 'object' || error === null) return error;
  const { status, statusCode, expose, message, headers } = error as Record<string, unknown>;
  const code = status ?? statusCode;
  // An HTTP client's error carries another server's status, which is not ours to pass on.
  if (typeof code !== 'number' || !Number.isInteger(code) || code < 400 || code > 499 || 'response' in error)
    return error;
  return new HttpException(code, expose !== false && typeof message === 'string' && message ? message : undefined, {
    cause: error,
    headers: expose === true ? (headers as Record<string, string> | undefined) : undefined,
  });
}

export function reportError(error: unknown, production: boolean): ErrorReport {
  if (error instanceof HttpException) {
    const { status, code, message, details, about } = error;
    return { status, code, message, details, about, error };
  }
  const generic = {
    status: 500,
    code: 'E_INTERNAL_SERVER_ERROR',
    message: 'Internal Server Error',
    details: null,
    about: {},
    error,
  };
  if (production) return generic;
  const { message, stack } = Object(error) as Partial<Error>;
  return {
    ...generic,
    code: error instanceof PosternError ? error.code : generic.code,
    message: typeof message === 'string' ? message : generic.message,
    details: { stack: typeof stack === 'string' ? stack.split('\n').map((line) => line.trim()) : [] },
  };
}

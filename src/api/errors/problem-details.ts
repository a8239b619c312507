import { STATUS_CODES } from 'node:http';
import type { ErrorFormatter } from '../../http/errors/error-report.js';
import { ValidationException } from '../../validation/validation-exception.js';

export const PROBLEM_TYPE = 'application/problem+json';

const made = new WeakSet<ErrorFormatter>();

export function isProblemFormatter(formatter: ErrorFormatter): boolean {
  return made.has(formatter);
}

function pointerTo(path: string): string {
  const tokens = path.split('.').map((token) => token.replaceAll('~', '~0').replaceAll('/', '~1'));
  // Through UTF-8 first, since a client's key may hold a lone surrogate that could not be encoded.
  return `#/${tokens.map((token) => encodeURIComponent(Buffer.from(token).toString())).join('/')}`;
}

/**
 * An `errorFormatter` that writes RFC 9457 problem details. With `typeBase`, a problem's `type` is that URL followed
 * by its code, as in `not-found`; without it, `about:blank`.
 */
export function problemDetails({ typeBase }: { typeBase?: string } = {}): ErrorFormatter {
  const formatter: ErrorFormatter = ({ status, code, message, details, error }, context) => {
    context.response.setHeader('Content-Type', PROBLEM_TYPE);
    const slug = encodeURIComponent(code.replace(/^E_/, '').toLowerCase().replaceAll('_', '-'));
    return {
      type: typeBase === undefined ? 'about:blank' : typeBase + slug,
      title: STATUS_CODES[status] ?? 'Error',
      status,
      detail: message,
      code,
      request_id: context.id,
      ...(error instanceof ValidationException
        ? { errors: error.failures.map(({ path, message: detail }) => ({ pointer: pointerTo(path), detail })) }
        : { details: details ?? undefined }),
    };
  };
  made.add(formatter);
  return formatter;
}

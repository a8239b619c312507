import { inspect } from 'node:util';
import { redactText } from '../core/logging/redact.js';
import { PosternError } from '../core/postern-error.js';
import { HttpException } from '../http/errors/http-exception.js';
import { warn } from './terminal.js';

/** Some errors of the network, such as that of a refused `localhost`, have a code and no message. */
function summary(error: Error): string {
  return error.message || String((error as { code?: unknown }).code ?? error.name);
}

function describe(error: unknown): string {
  if (process.env.POSTERN_DEBUG) return inspect(error, { depth: 4 });
  if (error instanceof PosternError) return error.message;
  if (error instanceof HttpException) {
    const cause = error.cause instanceof Error ? ` Cause: ${summary(error.cause)}` : '';
    return `${error.code}: ${error.message}${cause}`;
  }
  if (!(error instanceof Error)) return inspect(error);
  // An error of the system or the database says all in its message. Any other is a bug, whose place matters.
  return 'syscall' in error || 'driverError' in error ? summary(error) : (error.stack ?? summary(error));
}

export function describeFailure(error: unknown): string {
  return redactText(describe(error));
}

/** Writes the failure to standard error and makes the exit code 1. */
export function reportFailure(error: unknown): void {
  warn(describeFailure(error));
  process.exitCode = 1;
}
